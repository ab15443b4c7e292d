// Reads a suite, and refuses it with every mistake at its line.
import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import {
  copiedDocument,
  type Document,
  partOf,
  refuseIfMistaken,
} from '../../../documents/document.js';
import { MistakeList } from '../../../documents/mistake-list.js';
import { parseYaml } from '../../../documents/parse-yaml.js';
import { readText } from '../../../documents/read-text.js';
import { InputError } from '../../../errors/input-error.js';
import { DEFAULT_DIALECT, DIALECTS, type DialectName } from '../../../schemas/dialects.js';
import type { Policy } from '../../../schemas/policy.js';
import { Suite } from '../../../schemas/suite.js';
import { findMistakes, isRecord, type Mistake } from '../../../validation/mistakes.js';
import { isSecretHeader } from '../../../secrets/find-secrets.js';
import { readHttpUrl } from '../../runner/options.js';
import type { Host } from '../host.js';
import { restoreLongIntegers } from './long-integers.js';
import type { LoadedSuite, SuitePlan, UserPlan } from './plan.js';
import { RoutePlanner } from './plan-routes.js';
import { type Known, namesOf, StepPlanner } from './plan-steps.js';
import { KIT_VARIABLES, namesIn, Variables } from './variables.js';

export const DEFAULT_SUITE = 'pdp.app.yaml';

export interface LoadOptions {
  /** In place of the suite's own. */
  dialect?: DialectName | undefined;
  /** The command that starts the app, if the kit is to. */
  command?: string[] | undefined;
  workers?: number | undefined;
}

/** A shorter value, such as a user's name or an id, is hidden only if its variable's name says so. */
const SECRET_LENGTH = 12;

/** A top-level key that starts with `x-` holds YAML anchors, and one with no value is as good as absent. */
function withoutUnusedKeys(value: unknown): unknown {
  if (!isRecord(value)) return value ?? {};
  const isOptional = (key: string): boolean => Object.hasOwn(Suite.properties, key);
  return Object.fromEntries(
    Object.entries(value).filter(
      ([key, item]) => !key.startsWith('x-') && (item !== null || !isOptional(key)),
    ),
  );
}

/** Keys whose default would silently test something else. Format 1 has always let the last two be empty. */
function emptyChoices(value: unknown, options: LoadOptions): Mistake[] {
  if (!isRecord(value)) return [];
  const expected = {
    ...(!options.dialect && { dialect: `one of ${DIALECTS.join(', ')}` }),
    version: '2',
    ...(value.version === 2 && { policy: 'the path of a policy file', upstream: "a PDP's URL" }),
  };
  return Object.entries(expected)
    .filter(([key]) => value[key] === null)
    .map(([key, what]) => ({
      path: [key],
      message: `it is empty. Write ${what}, or remove the line.`,
    }));
}

function openDocument(given: string | Suite): { document: Document; folder: string } {
  if (typeof given !== 'string') return { document: copiedDocument(given), folder: resolve() };
  if (given === DEFAULT_SUITE && !existsSync(given)) {
    throw new InputError(
      `There is no ${given} here. Name a suite, or write one with "pdpkit init app".`,
    );
  }
  const text = readText(given);
  const document = parseYaml(text, given);
  if (/\d{16}/.test(text))
    restoreLongIntegers(document.value, parseYaml(text, given, { keepsLongIntegers: true }).value);
  // In a body or a header, a pasted no-break space breaks no rule, and would be sent as it is.
  if (isRecord(document.value) && document.value.version === 2)
    document.textMistakes.unshift(...(document.hints?.splice(0) ?? []));
  return { document, folder: resolve(dirname(given)) };
}

function policyOf(
  { policy }: Suite,
  document: Document,
  folder: string,
  mistakes: MistakeList,
  host: Host,
): Policy | undefined {
  if (policy === undefined) return undefined;
  if (typeof policy !== 'string') return host.readPolicy(partOf(document, 'policy'));
  const path = relative('', resolve(folder, policy));
  if (mistakes.attempt(['policy'], () => readText(path)) === undefined) return undefined;
  return host.readPolicy(path);
}

function readUrl(
  written: string,
  variables: Variables,
  { command, workers = 1 }: LoadOptions,
): URL {
  const hasOwnPort = namesIn(written).includes('PDP_APP_PORT');
  if (hasOwnPort && !command) {
    throw new InputError(
      '${PDP_APP_PORT} is for an app that the kit starts. Put its command after "--".',
    );
  }
  if (workers > 1 && !hasOwnPort) {
    throw new InputError(
      `${workers} workers cannot share a fixed port. Write \${PDP_APP_PORT} in its place, and have the app listen there.`,
    );
  }
  const address = readHttpUrl(variables.expand(written), 'http://127.0.0.1:3000');
  if (address.search) throw new InputError('expected a URL without a query.');
  return address;
}

function planStranger(steps: StepPlanner, user: UserPlan, signedIn: Known): UserPlan | undefined {
  const { suite, mistakes } = steps;
  const known: Known = new Set();
  const login = steps.steps(['strangerLogin'], suite.strangerLogin, known);
  if (!suite.stranger && login.length === 0) return undefined;
  const headers = steps.headers(['stranger'], suite.stranger, known);
  const [own, others] = [steps.variables(known), steps.variables(signedIn)];
  const differs = Object.entries(headers).some(
    ([name, value]) => own.expand(value) !== others.expand(user.headers[name] ?? ''),
  );
  if (!differs && login.length === 0 && mistakes.items.length === 0) {
    mistakes.add(['stranger'], 'expected the headers of another user than that of "headers".');
  }
  return { headers, login };
}

function planReady(steps: StepPlanner): SuitePlan['ready'] {
  const { ready } = steps.suite;
  const locate = steps.locator(['ready']);
  if (typeof ready === 'object')
    return { run: steps.command(['ready'], ready.run, new Set()), locate };
  const request = ready === undefined ? undefined : steps.request(['ready'], ready, new Set());
  return request && { request, locate };
}

export function loadSuite(
  given: string | Suite,
  host: Host,
  options: LoadOptions = {},
): LoadedSuite {
  const { document, folder } = openDocument(given);
  const value = withoutUnusedKeys(document.value);
  refuseIfMistaken(document, [
    ...emptyChoices(document.value, options),
    ...findMistakes(Suite, value),
  ]);
  const suite = value as Suite;
  const mistakes = new MistakeList();
  const dialect = options.dialect ?? suite.dialect ?? DEFAULT_DIALECT;
  const environment = { ...process.env };
  const secrets: string[] = [];
  const uses = new Set(options.command?.flatMap(namesIn));

  const standIns = Object.fromEntries(KIT_VARIABLES.map((name) => [name, '1']));
  const variables = new Variables(environment, standIns, undefined, (name, text) => {
    const isAddress = /^https?:\/\/[^@?]*$/.test(text);
    if (KIT_VARIABLES.includes(name)) uses.add(name);
    else if (!isAddress && (text.length >= SECRET_LENGTH || isSecretHeader(name, text)))
      secrets.push(text);
  });
  const url = mistakes.attempt(['url'], () =>
    suite.url === undefined ? undefined : readUrl(suite.url, variables, options),
  );
  const upstream = mistakes.attempt(['upstream'], () => {
    if (suite.upstream === undefined) return undefined;
    if (suite.policy !== undefined)
      throw new InputError('give "policy" or "upstream", and not both.');
    // Here PDP_URL is the environment's, since the kit's own is not there yet.
    const text = new Variables(environment, {}).expand(suite.upstream);
    host.checkUpstream(text, dialect);
    return text;
  });
  if (suite.url !== undefined && !url) refuseIfMistaken(document, mistakes.items);

  const steps = new StepPlanner(suite, document, mistakes, variables, url);
  const signedIn = new Set(namesOf(suite.login));
  const headers = (steps.sharedHeaders = steps.headers(['headers'], suite.headers, signedIn));
  const user = { headers, login: steps.steps(['login'], suite.login, new Set()) };
  const env = Object.entries(suite.env ?? {}).map(([name, written]) => {
    const text = mistakes.attempt(['env', name], () =>
      steps.variables(signedIn).expand(String(written)),
    );
    if (text && isSecretHeader(name, text)) secrets.push(text);
    return [name, String(written)];
  });
  const routes = new RoutePlanner(steps, signedIn, options.command !== undefined);
  const plan: SuitePlan = {
    url: suite.url,
    folder,
    user,
    stranger: planStranger(steps, user, signedIn),
    ready: planReady(steps),
    routes: suite.routes.flatMap((route, index) => routes.plan(route, ['routes', index]) ?? []),
    env: Object.fromEntries(env),
    hides: routes.hides,
    environment,
    uses,
    secrets,
  };
  secrets.push(...steps.secrets);
  const policy = policyOf(suite, document, folder, mistakes, host);
  refuseIfMistaken(document, mistakes.items);
  return { plan, dialect, policy, upstream, opa: suite.opa };
}
