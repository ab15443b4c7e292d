// Turns the routes of a well-formed suite into plans, each with what it inherits from the suite.
import { InputError } from '../../../errors/input-error.js';
import type { Suite, SuiteRoute } from '../../../schemas/suite.js';
import { compileGlob } from '../../../text/glob.js';
import { shellWord } from '../../../text/shell.js';
import type { Path } from '../../../validation/mistakes.js';
import type {
  Action,
  HiddenText,
  Locate,
  ResetProbe,
  RouteAction,
  RoutePlan,
  StateProbe,
} from './plan.js';
import { planAllowed, planPage } from './plan-page.js';
import { type Known, oneOf, refuseKeys, type StepPlanner } from './plan-steps.js';
import { VARIABLE } from './variables.js';

function defaultName(action: RouteAction): string {
  if ('page' in action) return `page ${action.page.target}`;
  if ('run' in action) {
    const word = (text: string): string =>
      shellWord(text.replace(VARIABLE, '_')).startsWith("'") ? shellWord(text) : text;
    return typeof action.run === 'string' ? action.run.trim() : action.run.map(word).join(' ');
  }
  const { method, target } = action.request;
  return `${method} ${target}`;
}

export class RoutePlanner {
  readonly hides: HiddenText[];
  readonly #state: StateProbe | undefined;
  readonly #reset: ResetProbe | undefined;
  readonly #allowed: string[];
  readonly #names = new Set<string>();

  /** @param signedIn What `login` captures. */
  constructor(
    private readonly steps: StepPlanner,
    private readonly signedIn: Known,
    private readonly canRestart: boolean,
  ) {
    const { suite, mistakes } = steps;
    this.#state = this.#readState(['state'], suite.state, signedIn);
    this.#reset = this.#readReset(['reset'], suite.reset);
    this.#allowed = planAllowed(steps);
    this.hides = this.#readHides(['hides'], suite.hides, signedIn);
    mistakes.attempt(['harmless'], () => suite.harmless?.forEach(compileGlob));
  }

  plan(given: string | SuiteRoute, path: Path): RoutePlan | undefined {
    const { steps } = this;
    const { suite, mistakes } = steps;
    const route = typeof given === 'string' ? { request: given } : given;
    const { anyOf = [], advisory = [], harmless = [], refusals = [] } = route;
    const known = new Set(this.signedIn);
    const before = steps.steps([...path, 'before'], route.before, known);
    const action = mistakes.attempt(path, () => this.#readAction(path, given, known));
    mistakes.attempt(path, () => [...anyOf, ...advisory, ...harmless].forEach(compileGlob));
    const state = this.#readState([...path, 'state'], route.state, known) ?? this.#state;
    const reset = this.#readReset([...path, 'reset'], route.reset) ?? this.#reset;
    const ownHides = this.#readHides([...path, 'hides'], route.hides, known);
    if (!action) return undefined;
    return {
      name: this.#unique(route.name ?? defaultName(action)),
      action,
      before,
      state,
      reset,
      anyOf,
      advisory,
      declared: {
        version: suite.version ?? 1,
        harmless: [...(suite.harmless ?? []), ...harmless],
        refusals: [...(suite.refusals ?? []), ...refusals],
        hides: [...this.hides, ...ownHides].map(({ text }) => text),
      },
      ownHides,
      isPublic: route.public ?? false,
      locate: steps.locator(path),
    };
  }

  #readAction(path: Path, given: string | SuiteRoute, known: Known): RouteAction | undefined {
    const route = typeof given === 'string' ? { request: given } : given;
    const kind = oneOf(route, ['request', 'run', 'page']);
    if (kind === 'page') return { page: planPage(this.steps, path, route, known, this.#allowed) };
    refuseKeys(route, ['do', 'storage'], kind);
    if (kind === 'run') {
      refuseKeys(route, ['body', 'headers'], 'run');
      return { run: this.steps.command(path, route.run ?? '', known) };
    }
    const request = this.steps.request(path, given, known);
    return request && { request };
  }

  #unique(name: string): string {
    let unique = name;
    for (let count = 2; this.#names.has(unique); count += 1) unique = `${name} #${count}`;
    this.#names.add(unique);
    return unique;
  }

  /** A captured value keeps its name here, as it does in the answers. */
  #readHides(path: Path, given: string[] = [], known: Known): HiddenText[] {
    const variables = this.steps
      .variables(new Set())
      .with(new Map([...known].map((name) => [name, `\${${name}}`])));
    return given.map((written, index) => ({
      text: this.steps.mistakes.attempt([...path, index], () => variables.expand(written)) ?? '',
      locate: this.steps.locator([...path, index]),
    }));
  }

  #readProbe(
    path: Path,
    given: string | { run: string | string[] },
    known: Known,
  ): (Action & { locate: Locate }) | undefined {
    const locate = this.steps.locator(path);
    if (typeof given !== 'string') return { run: given.run, locate };
    const request = this.steps.request(path, given, known);
    return request && { request, locate };
  }

  #readState(path: Path, given: Suite['state'], known: Known): StateProbe | undefined {
    if (given === undefined) return undefined;
    return this.steps.mistakes.attempt(path, () => {
      if (typeof given === 'string') return this.#readProbe(path, given, known);
      const { run = '', file = '' } = given;
      if (oneOf(given, ['run', 'file']) === 'run') return this.#readProbe(path, { run }, known);
      this.steps.variables(new Set()).expand(file);
      return { file, locate: this.steps.locator(path) };
    });
  }

  #readReset(path: Path, given: Suite['reset']): ResetProbe | undefined {
    if (given === undefined) return undefined;
    return this.steps.mistakes.attempt(path, () => {
      if (given !== 'restart') return this.#readProbe(path, given, this.signedIn);
      if (this.canRestart) return given;
      throw new InputError(
        'the kit can restart only an app that it started. Put its command after "--".',
      );
    });
  }
}
