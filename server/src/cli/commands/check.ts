import { Check } from '@sinclair/typebox/value';
import { Option } from 'commander';
import { InputError } from '#contracts/errors/input-error.js';
import { QueryProperties } from '#contracts/schemas/policy.js';
import { printable, quote } from '#contracts/text/printable.js';
import { findMistakes, formatMistake, isRecord } from '#contracts/validation/mistakes.js';
import { toWire } from '../../dialects/laravel/verdicts.js';
import { NAME_RULE, readQuery } from '../../dialects/laravel/read-query.js';
import { undeclaredPermission } from '../../dialects/laravel/warnings.js';
import { decide, outcomeOf } from '../../engine/decide.js';
import type { Query } from '../../engine/types.js';
import { parseShallowJson } from '#contracts/notation/json.js';
import { parseReference } from '#contracts/notation/reference.js';
import { defaultPolicyPath } from '../../policy/default-policy.js';
import { knowsPermission } from '../../policy/index-policy.js';
import { loadPolicyFile } from '../../policy/policy-file.js';
import { TupleStore } from '../../policy/tuple-store.js';
import { coloursFor, OUTCOME_COLOURS } from '../output/colours.js';
import type { CommandDefinition } from '../flags/command-definition.js';

interface CheckFlags {
  policy?: string;
  aal?: string;
  organization?: string;
  application?: string;
  relation?: string;
  context?: string;
  properties?: string;
  json?: boolean;
}

export const define: CommandDefinition = (program) => {
  program
    .command('check')
    .description('give one verdict and its reasons, with no server; exit 0 only for a grant')
    .argument('<subject>', 'such as user:ada')
    .argument('<permission>', 'such as shop:item.view')
    .argument('[resource]', 'such as item:7')
    .option('--policy <file>', 'the policy file (default: ./pdp.yaml)')
    .addOption(new Option('--aal <level>', 'the current level').choices(['aal1', 'aal2', 'aal3']))
    .option('--organization <key>', 'the organization')
    .option('--application <key>', 'the application')
    .option('--relation <name>', "a relation to ask for in place of the permission's")
    .option('--context <json>', 'a JSON object for conditions to test')
    .option('--properties <json>', 'for rules to test, such as {"resource":{"owner":"ada"}}')
    .option('--json', 'print the verdict as JSON')
    .action(check);
};

function parseContext(text = '{}'): unknown {
  const context = parseShallowJson(text);
  if (isRecord(context)) return context;
  throw new InputError(
    `--context: expected a JSON object such as '{"amount":100}', got ${quote(text)}.`,
  );
}

function parseProperties(text = '{}'): Query['properties'] {
  const properties = parseShallowJson(text);
  if (Check(QueryProperties, properties)) return properties;
  const example = `'{"resource":{"owner":"ada"}}'`;
  const [mistake] = isRecord(properties) ? findMistakes(QueryProperties, properties) : [];
  const cause = mistake ? formatMistake(mistake) : `got ${quote(text)}.`;
  throw new InputError(`--properties: ${cause} Give a JSON object such as ${example}.`);
}

function check(
  subject: string,
  permission: string,
  resource: string | undefined,
  flags: CheckFlags,
): void {
  const query = readQuery({
    ...flags,
    subject: parseReference(subject),
    permission,
    resource,
    context: parseContext(flags.context),
    current_aal: flags.aal,
  });
  if (typeof query === 'string') {
    throw new InputError(
      `The ${query === 'subject' ? "subject's id" : query} must be ${NAME_RULE}.`,
    );
  }
  const properties = parseProperties(flags.properties);
  // Never the demo policy: a script that ran in the wrong folder must not get a grant from it.
  const path = flags.policy ?? defaultPolicyPath();
  if (path === undefined)
    throw new InputError('There is no ./pdp.yaml. Name a file with --policy.');
  const { policy } = loadPolicyFile(path);
  const rules = { policy, tuples: new TupleStore(policy.tuples), forcedStepUp: [] };
  const verdict = decide(rules, { ...query, properties }, Date.now());
  const outcome = outcomeOf(verdict);
  process.exitCode = outcome === 'granted' ? 0 : 1;

  const warnings = [...policy.warnings];
  if (!knowsPermission(policy, permission))
    warnings.push(undeclaredPermission(policy, permission).message);
  for (const warning of warnings) console.error(`warning  ${warning}`);
  if (flags.json) {
    const fields = { granted: outcome === 'granted', outcome, ...toWire(verdict) };
    return console.log(printable(JSON.stringify(fields)));
  }
  console.log(coloursFor(process.stdout)[OUTCOME_COLOURS[outcome]](outcome));
  for (const line of verdict.explanation) console.log(`  ${printable(line)}`);
}
