// A worker owns one PDP and one copy of the app, and gets them ready for each attempt: started,
// reset if that is due, and signed in. No case decides any of that.
import { baseUrlOf, type DialectName } from '../../../schemas/dialects.js';
import { Interrupted } from '../../runner/interruption.js';
import { KIT_LIMITS } from '../../runner/limits.js';
import { describeAnswer } from '../drivers/describe-answer.js';
import type { Issuer } from '../host.js';
import { APP_LIMITS } from '../limits.js';
import type { Answered } from '../observers/observation.js';
import type { VerifyAppOptions } from '../options.js';
import type { ResetProbe, Step, SuitePlan } from '../suite/plan.js';
import { Variables } from '../suite/variables.js';
import { AppProcess } from './app-process.js';
import type { PdpLink } from './pdp-link.js';
import { runReset, StuckProbe } from './probes.js';
import { runSteps, StuckStep } from './run-steps.js';
import { Session } from './session.js';

export interface WorkerSetting extends Pick<
  VerifyAppOptions,
  'command' | 'timeoutMs' | 'startTimeoutMs'
> {
  suite: SuitePlan;
  dialect: DialectName;
  link: PdpLink;
  issuer?: Issuer | undefined;
  /** From 1. */
  number?: number;
  port?: number | undefined;
}

export class Worker {
  readonly suite: SuitePlan;
  readonly dialect: DialectName;
  readonly link: PdpLink;
  readonly app: AppProcess;
  readonly user: Session;
  readonly stranger: Session | undefined;
  readonly timeoutMs: number;
  /** How long `state` and `reset` may take. In format 1, `--timeout` does not apply to them. */
  readonly probeMs: number;

  /** The app has answered, so a dropped request is no longer taken for a slow start. */
  isUp = false;
  /** A session has been lost, so a reset or an outage may well end the next one. */
  losesSessions = false;
  /** Some route did not ask again when it was repeated. */
  hasCache = false;
  /** The app's cache outlasted a wait, so there is no point in another. */
  hasLongCache = false;
  /** The app has a breaker that only time closes. Healthy requests between the faults keep it closed. */
  hasSlowBreaker = false;
  breakerBudgetMs: number = APP_LIMITS.breakerMs;
  /** For each `state`, the paths that change with no request at all. */
  readonly stateNoise = new Map<string, Set<string>>();
  /** For the path of each `state` request, whether it has ever given more than a 404. */
  readonly isStateFound = new Map<string, boolean>();
  /** The answers that needed no grant, once some route has wanted them. */
  openAnswers: Answered[] | undefined;
  /** Goes up with each start, reset or step. What those change or ask is not an attempt's doing. */
  preparations = 0;

  /** The reset that has run since the app last had something to remember, if one has. */
  #cleanBy: ResetProbe | undefined;

  constructor(private readonly setting: WorkerSetting) {
    const { suite, dialect, link, issuer, number = 1, port, command } = setting;
    const variables = new Variables(suite.environment, {
      PDP_URL: baseUrlOf(link.url, dialect),
      PDP_CONTROL_URL: link.url,
      PDP_GRPC_TARGET: new URL(link.url).host,
      PDP_WORKER: String(number),
      ...(port && { PDP_APP_PORT: String(port) }),
      ...(issuer && { PDP_ISSUER: issuer.url, PDP_JWKS_URL: issuer.jwksUrl }),
    });
    const url = suite.url === undefined ? undefined : new URL(variables.expand(suite.url));
    const around = { suite, url, variables, env: link.env };
    this.suite = suite;
    this.dialect = dialect;
    this.link = link;
    this.timeoutMs = setting.timeoutMs ?? APP_LIMITS.answerMs;
    this.probeMs =
      (suite.routes[0]?.declared.version === 2 && setting.timeoutMs) || APP_LIMITS.probeMs;
    this.user = new Session(around, suite.user);
    this.stranger = suite.stranger && new Session(around, suite.stranger, this.user);
    const words = command?.map((word) => variables.expandOwn(word));
    this.app = new AppProcess(url, words, setting.startTimeoutMs ?? KIT_LIMITS.startMs);
  }

  /** The app may now hold something from an attempt: a write, or a verdict in a cache. */
  markUsed(): void {
    this.#cleanBy = undefined;
  }

  /** The next attempt gets a reset and a new session, whether they seem due or not. */
  startOver(): void {
    this.markUsed();
    this.user.signOut();
  }

  /** The next attempt starts the app again. */
  async stop(): Promise<void> {
    await this.app.stop();
    this.startOver();
  }

  async start(): Promise<void> {
    const { ready } = this.suite;
    this.user.signOut();
    const whyNotReady = async (): Promise<string | undefined> => {
      if (!ready) return undefined;
      const performed = await this.user.perform(ready, {
        timeoutMs: Math.min(this.timeoutMs, this.app.startMs),
      });
      const { kind, status = 500 } = performed.answer ?? {};
      if (kind === 'command' ? status === 0 : status < 300) return undefined;
      return ready.locate(
        `the app was not ready within ${this.app.startMs} ms. The last try got ${describeAnswer(performed)}. Check it, or raise --start-timeout.`,
      );
    };
    this.preparations += 1;
    await this.app.start(this.user.environment, whyNotReady);
  }

  /** `reset` is the route's. It runs only if the app has been used since it last did. */
  async makeReady(reset: ResetProbe | undefined): Promise<void> {
    const { app, link, user } = this;
    const isDue = reset !== undefined && this.#cleanBy !== reset;
    const isUnsigned = (): boolean => !user.isSignedIn && user.hasLogin;
    if (app.isReady && !isDue && !isUnsigned()) return;
    await link.setRules([]);
    await link.rollBack();
    if (isDue && reset === 'restart') await app.stop();
    if (!app.isReady) await this.start();
    if (isDue && reset !== 'restart') {
      // The reset may need a session, and may well end it.
      if (isUnsigned()) await this.signIn(user);
      await this.withSession(() => runReset(reset, user, this.probeMs));
      if (this.losesSessions) user.signOut();
    }
    if (isDue) this.#cleanBy = reset;
    if (isUnsigned()) await this.signIn(user);
    this.preparations += 1;
    await link.checkpoint();
  }

  async signIn(session: Session): Promise<void> {
    session.signOut();
    await this.runSteps(session.plan.login, session);
    session.isSignedIn = true;
  }

  async runSteps(steps: Step[], session: Session): Promise<void> {
    this.preparations += 1;
    await runSteps(steps, session, this.setting.issuer, this.timeoutMs);
  }

  /** If `act` fails, the session may have been lost. So it is tried once more in a new one. */
  async withSession<T>(act: () => Promise<T>): Promise<T> {
    try {
      return await act();
    } catch (error) {
      const isFinal = [StuckStep, StuckProbe, Interrupted].some((kind) => error instanceof kind);
      if (!this.user.hasLogin || this.app.ending || isFinal) throw error;
      await this.signIn(this.user);
      return act().finally(() => (this.losesSessions = true));
    }
  }
}
