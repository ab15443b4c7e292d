// One user of the app, with the cookies and the variables that signing in gave them.
import type { CookieJar } from 'tough-cookie';
import { isSecretHeader } from '../../../secrets/find-secrets.js';
import { runCommand } from '../drivers/command.js';
import type { Patience, Performed } from '../drivers/performed.js';
import { send } from '../drivers/send.js';
import { buildCommand } from '../suite/commands.js';
import type { Action, RequestPlan, Step, SuitePlan, UserPlan } from '../suite/plan.js';
import { buildRequest } from '../suite/requests.js';
import { namesIn, type Variables } from '../suite/variables.js';

/** What the sessions of one worker share. */
export interface Surroundings {
  suite: SuitePlan;
  url: URL | undefined;
  variables: Variables;
  /** Such as the variables that make a program trust the emulator's certificate. */
  env: Record<string, string>;
}

export function capturedBy(steps: Step[]): string[] {
  return steps.flatMap(({ capture, as }) => [
    ...capture.map(([name]) => name),
    ...(as ? [as] : []),
  ]);
}

export class Session {
  readonly captured = new Map<string, string>();
  /** There is none until a step has run, so a suite without steps sends only its own headers. */
  jar: CookieJar | undefined;
  isSignedIn = false;
  /** The names that only this user's own sign-in can give a value. */
  readonly #personal: Set<string>;

  /** @param entitled For the stranger, the session of the suite's own user. */
  constructor(
    readonly around: Surroundings,
    readonly plan: UserPlan,
    private readonly entitled?: Session,
  ) {
    this.#personal = new Set(capturedBy([...around.suite.user.login, ...plan.login]));
  }

  get hasLogin(): boolean {
    return this.plan.login.length > 0;
  }

  /** The stranger asks for the same records as the user, so the user's values stand in for missing ones. */
  get variables(): Variables {
    return this.around.variables.with(
      new Map([...(this.entitled?.captured ?? []), ...this.captured]),
    );
  }

  /** For the app and for commands. */
  get environment(): NodeJS.ProcessEnv {
    const { suite, env, variables } = this.around;
    const own = this.#fillIn(suite.env);
    return {
      ...suite.environment,
      ...env,
      ...variables.kit,
      ...own,
      ...Object.fromEntries(this.variables.captured),
    };
  }

  /** What these steps and the entitled user's sign-in captured. The stranger's sign-in is left out. */
  valuesFor(steps: Step[]): Record<string, string> {
    const pick = ({ captured }: Variables, some: Step[]): [string, string][] =>
      [...captured].filter(([name]) => capturedBy(some).includes(name));
    const user = this.entitled ?? this;
    return Object.fromEntries([
      ...pick(user.variables, user.plan.login),
      ...pick(this.variables, steps),
    ]);
  }

  signOut(): void {
    for (const name of this.#personal) this.captured.delete(name);
    this.jar?.removeAllCookiesSync();
    this.isSignedIn = false;
  }

  async keepCookies(): Promise<void> {
    // Loaded on first use, since its list of public suffixes is large.
    this.jar ??= new (await import('tough-cookie')).CookieJar(undefined, {
      looseMode: true,
      rejectPublicSuffixes: false,
    });
  }

  /** All the headers for a request that has these of its own. */
  headersFor(own: Record<string, string>): Record<string, string> {
    const headers = { ...this.around.suite.user.headers, ...own };
    if (!this.entitled) return this.#fillIn(headers);
    // A key that both users share, such as a gateway's, stays. The user's own sign-in does not.
    const strangers = this.#fillIn(this.plan.headers);
    const signsIn = Object.entries(strangers).some(([name, value]) => isSecretHeader(name, value));
    const isReplaced = Object.keys(strangers).some((name) => name in headers);
    const hasOwnSignIn = this.hasLogin || (signsIn && !isReplaced);
    const kept = Object.entries(headers).filter(
      ([name, value]) =>
        !hasOwnSignIn ||
        !/^(cookie|authorization)$/.test(name) ||
        namesIn(value).some((each) => this.#personal.has(each)),
    );
    return { ...this.#fillIn(Object.fromEntries(kept)), ...strangers };
  }

  /** @param isProbe It is the suite's `state` or `reset`. */
  perform(action: Action, patience: Patience, isProbe = false): Promise<Performed> {
    if ('request' in action) return this.#send(action.request, patience);
    const place = { cwd: this.around.suite.folder, env: this.environment };
    return runCommand(buildCommand(action.run, this.variables, isProbe), place, patience);
  }

  async #send(plan: RequestPlan, patience: Patience): Promise<Performed> {
    const request = buildRequest(
      plan,
      this.headersFor(plan.headers),
      this.around.url,
      this.variables,
    );
    const { url, headers } = request;
    const cookies = [headers.cookie, this.jar?.getCookieStringSync(url.href)].filter(Boolean);
    if (cookies.length > 0) headers.cookie = cookies.join('; ');
    const performed = await send(request, patience);
    for (const [name, value] of performed.answer?.headers ?? []) {
      if (name === 'set-cookie') this.jar?.setCookieSync(value, url.href, { ignoreError: true });
    }
    return performed;
  }

  /** Leaves out each text that needs a value which this user's sign-in has not given. */
  #fillIn(texts: Record<string, string>): Record<string, string> {
    const { variables } = this;
    const isThere = (name: string): boolean => !this.#personal.has(name) || this.captured.has(name);
    const ready = Object.entries(texts).filter(([, text]) => namesIn(text).every(isThere));
    return Object.fromEntries(ready.map(([name, text]) => [name, variables.expand(text)]));
  }
}
