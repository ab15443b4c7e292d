import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { InputError } from '#contracts/errors/input-error.js';
import { DEFAULT_DIALECT, type DialectName } from '#contracts/schemas/dialects.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { Suite } from '#contracts/schemas/suite.js';
import { findMistakes, isRecord } from '#contracts/validation/mistakes.js';
import type { SuitePlan } from '#contracts/verify/app/plan.js';
import { secretsIn } from '#contracts/verify/app/reports/hide-secrets.js';
import { isSecretHeader } from '#contracts/verify/reports/secrets.js';
import { readHttpUrl } from '#contracts/verify/runner/options.js';
import {
  copiedDocument,
  type Document,
  partOf,
  refuseIfMistaken,
} from '#contracts/documents/document.js';
import { MistakeList } from '#contracts/documents/mistake-list.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { readText } from '#contracts/documents/read-text.js';
import { loadPolicy } from '../policy/load-policy.js';
import { loadPolicyFile } from '../policy/policy-file.js';
import { parseUpstream } from '../settings/upstream-url.js';
import { planRoutes } from './plan-routes.js';
import { Variables } from '#contracts/verify/app/suite/variables.js';

export const DEFAULT_SUITE = 'pdp.app.yaml';

export interface LoadedSuite {
  plan: SuitePlan;
  dialect: DialectName;
  policy: Policy | undefined;
  upstream: string | undefined;
  opa: Suite['opa'];
}

export interface LoadOptions {
  /** In place of the suite's own. */
  dialect?: DialectName | undefined;
  /** The command that starts the app, if the kit is to. */
  command?: string[] | undefined;
}

const OWN_VARIABLES = ['PDP_URL', 'PDP_CONTROL_URL'];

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

function openDocument(given: string | Suite): { document: Document; folder: string } {
  if (typeof given !== 'string') return { document: copiedDocument(given), folder: resolve() };
  if (given === DEFAULT_SUITE && !existsSync(given)) {
    throw new InputError(
      `There is no ${given} here. Name a suite, or write one with "pdpkit init app".`,
    );
  }
  return { document: parseYaml(readText(given), given), folder: resolve(dirname(given)) };
}

function policyOf(
  { policy }: Suite,
  document: Document,
  folder: string,
  mistakes: MistakeList,
): Policy | undefined {
  if (policy === undefined) return undefined;
  if (typeof policy !== 'string') return loadPolicy(partOf(document, 'policy')).written;
  const path = relative('', resolve(folder, policy));
  if (mistakes.attempt(['policy'], () => readText(path)) === undefined) return undefined;
  return loadPolicyFile(path).policy.written;
}

export function loadSuite(given: string | Suite, options: LoadOptions = {}): LoadedSuite {
  const { document, folder } = openDocument(given);
  const value = withoutUnusedKeys(document.value);
  refuseIfMistaken(document, findMistakes(Suite, value));
  const suite = value as Suite;
  const mistakes = new MistakeList();
  const variables = new Variables(process.env);
  const dialect = options.dialect ?? suite.dialect ?? DEFAULT_DIALECT;

  const url = mistakes.attempt(['url'], () => {
    const address = readHttpUrl(variables.expand(suite.url), 'http://127.0.0.1:3000');
    if (address.search) throw new InputError('expected a URL without a query.');
    return address;
  });
  const upstream = mistakes.attempt(['upstream'], () => {
    if (suite.upstream === undefined) return undefined;
    if (suite.policy !== undefined)
      throw new InputError('give "policy" or "upstream", and not both.');
    const text = variables.expand(suite.upstream);
    parseUpstream(text, dialect);
    return text;
  });
  const env = Object.entries(suite.env ?? {}).map(([name, text]): [string, string] => [
    name,
    mistakes.attempt(['env', name], () => variables.expand(String(text), OWN_VARIABLES)) ?? '',
  ]);
  const canRestart = options.command !== undefined;
  const routes = url ? planRoutes(suite, { url, folder, canRestart, variables, mistakes }) : [];
  const policy = policyOf(suite, document, folder, mistakes);
  refuseIfMistaken(document, mistakes.items);

  const secrets = [
    ...variables.secrets,
    ...env.flatMap(([name, text]) => (isSecretHeader(name, text) ? text : [])),
    ...routes.flatMap(({ request, stranger }) => [request, stranger ?? request].flatMap(secretsIn)),
  ];
  const plan = { url: url as URL, routes, env: Object.fromEntries(env), secrets };
  return { plan, dialect, policy, upstream, opa: suite.opa };
}
