// A suite once it has been read and checked. Its texts still hold their `${NAME}`s, since some
// values exist only during a run.
import type { DialectName } from '../../../schemas/dialects.js';
import type { Policy } from '../../../schemas/policy.js';
import type { Capture } from '../../../schemas/suite.js';
import type { Declared } from '../judging/evidence.js';

/** Puts the file and line of a part of the suite before a message. */
export type Locate = (message: string) => string;

export interface RequestPlan {
  method: string;
  target: string;
  /** Only its own. Names are in lower case. */
  headers: Record<string, string>;
  body?: unknown;
}

/** A shell line, or a program and its arguments. */
export type CommandPlan = string | string[];

export type Action = { request: RequestPlan } | { run: CommandPlan };

export interface PageStep {
  verb: 'click' | 'hover' | 'fill' | 'select' | 'press';
  selector: string;
  /** What to type, choose or press. */
  text: string;
  locate: Locate;
}

export interface PagePlan {
  target: string;
  /** Only its own. Names are in lower case. */
  headers: Record<string, string>;
  storage: Record<string, string>;
  steps: PageStep[];
  /** The origins that it may reach, besides the app and the PDP. */
  allow: string[];
}

export type RouteAction = Action | { page: PagePlan };

export type Step = {
  locate: Locate;
  capture: [name: string, from: Capture][];
  as?: string | undefined;
} & (Action | { token: Record<string, unknown> });

export type StateProbe = (Action | { file: string }) & { locate: Locate };
export type ResetProbe = (Action & { locate: Locate }) | 'restart';

export interface RoutePlan {
  /** Unique in the suite, such as `GET /items/7`. */
  name: string;
  action: RouteAction;
  before: Step[];
  state?: StateProbe | undefined;
  reset?: ResetProbe | undefined;
  anyOf: string[];
  advisory: string[];
  declared: Declared;
  /** Those of `declared.hides` that the route itself names, and so has to show to a grant. */
  ownHides: HiddenText[];
  isPublic: boolean;
  locate: Locate;
}

export interface HiddenText {
  text: string;
  locate: Locate;
}

export interface UserPlan {
  /** Names are in lower case. */
  headers: Record<string, string>;
  login: Step[];
}

export interface SuitePlan {
  url: string | undefined;
  /** What its paths and commands are relative to. */
  folder: string;
  routes: RoutePlan[];
  user: UserPlan;
  stranger: UserPlan | undefined;
  ready: (Action & { locate: Locate }) | undefined;
  env: Record<string, string>;
  /** The suite's own `hides`. Some route has to show each to a grant. */
  hides: HiddenText[];
  /** The environment, as it was when the suite was read. */
  environment: NodeJS.ProcessEnv;
  /** The kit's variables that it uses, such as `PDP_APP_PORT`. */
  uses: Set<string>;
  /** Values that no report may show. A run adds those that it captures. */
  secrets: string[];
}

export interface LoadedSuite {
  plan: SuitePlan;
  dialect: DialectName;
  policy: Policy | undefined;
  upstream: string | undefined;
  opa: Policy['opa'];
}

/** A command may do anything, and so may a click. */
export function mayWrite(action: RouteAction): boolean {
  if ('page' in action) return action.page.steps.length > 0;
  return 'run' in action || !['GET', 'HEAD', 'OPTIONS'].includes(action.request.method);
}
