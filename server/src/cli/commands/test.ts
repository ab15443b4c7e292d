import { statSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { InputError } from '#contracts/errors/input-error.js';
import { type DialectName, DIALECTS } from '#contracts/schemas/dialects.js';
import { printable } from '#contracts/text/printable.js';
import { formatJunit } from '#contracts/verify/reports/junit.js';
import { conclusionOf, type Report, reportOf } from '#contracts/verify/reports/report.js';
import { defaultPolicyPath } from '../../policy/default-policy.js';
import { loadPolicyFile, type PolicyFile } from '../../policy/policy-file.js';
import type { CommandDefinition } from '../flags/command-definition.js';
import { coloursFor } from '../output/colours.js';
import { unreachedLines } from '../policy-tests/coverage.js';
import { type TestList, TestRun } from '../policy-tests/run-tests.js';
import { EXIT_CODES, prepareFiles, writeReport } from '../verify/run.js';

const MOST_LISTED = 50;
const DECIDING_KEYS = ['grants', 'rules', 'relations', 'entities'] as const;

interface TestFlags {
  dialect?: DialectName;
  junit?: string;
  json?: string;
  verbose?: boolean;
}

export const define: CommandDefinition = (program) => {
  program
    .command('test')
    .description("run a policy's tests, or compare it with a recording")
    .argument('[policy]', 'the policy file (default: ./pdp.yaml)')
    .argument('[files...]', 'further files with "tests" or "recorded"')
    .addOption(
      new Option('--dialect <name>', 'decide as for this PDP; only openfga differs').choices(
        DIALECTS,
      ),
    )
    .option('--junit <file>', 'write the results as JUnit XML')
    .option('--json <file>', 'write the results as JSON')
    .option('--verbose', 'list the tests that pass too, and cut no list short')
    .addHelpText(
      'after',
      '\nExit code: 0 if all pass, 1 if not, 2 if it could not run or found no test.',
    )
    .action(test);
};

function test(
  given: string | undefined,
  paths: string[],
  flags: TestFlags,
  command: Command,
): void {
  const path = given ?? defaultPolicyPath();
  if (path === undefined) throw new InputError('There is no ./pdp.yaml. Name a policy file.');
  for (const report of [flags.junit, flags.json]) {
    if (report === undefined || ![path, ...paths].some((input) => isSameFile(input, report)))
      continue;
    throw new InputError(`The report would overwrite ${printable(report)}. Give it its own file.`);
  }
  const files = prepareFiles(command, ['junit', 'json']);

  const file = loadPolicyFile(path);
  const run = new TestRun(file.policy, flags.dialect);
  run.warnings.push(...file.policy.warnings);
  // The policy's own `recorded` is what it answers from, so running that would prove nothing.
  run.run(listOf(file, 'tests'));
  for (const other of paths.filter((each) => !isSameFile(each, path))) runFurtherFile(other, run);

  const unreached = unreachedLines(file, run);
  const gaps = unreached.map((line) => ({
    what: `${line}.`,
    remedy: 'Add a test that it decides.',
  }));
  const report = reportOf(run.results, false, gaps);
  print(report, run.warnings, unreached, flags);
  for (const [option, target] of files) {
    const isJunit = option === 'junit';
    writeReport(
      target,
      isJunit ? formatJunit(report, 'pdpkit test') : `${JSON.stringify(report, null, 2)}\n`,
    );
  }
  process.exitCode = EXIT_CODES[conclusionOf(report)];
  if (run.results.length > 0) return;
  throw new InputError(
    `${printable(path)} has no "tests". Add some, or name a file of tests or a recording after the policy.`,
  );
}

function isSameFile(one: string, other: string): boolean {
  const [a, b] = [one, other].map((path) =>
    statSync(path, { throwIfNoEntry: false, bigint: true }),
  );
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

function listOf({ document, policy }: PolicyFile, key: TestList['key']): TestList {
  return { document, key, tests: policy.written[key] ?? [] };
}

function runFurtherFile(path: string, run: TestRun): void {
  const file = loadPolicyFile(path);
  const lists = [listOf(file, 'tests'), listOf(file, 'recorded')];
  if (lists.every(({ tests }) => tests.length === 0)) {
    throw new InputError(`${printable(path)} has nothing under "tests" or "recorded".`);
  }
  run.warnings.push(...file.policy.warnings);
  for (const key of DECIDING_KEYS.filter((each) => file.policy.written[each])) {
    const message = 'is not used. Only the first file is the policy.';
    run.warnings.push(...file.document.describe([{ path: [key], message }]));
  }
  for (const list of lists) run.run(list);
}

function print(
  report: Report,
  warnings: string[],
  unreached: string[],
  { verbose }: TestFlags,
): void {
  const { green, red, dim } = coloursFor(process.stdout);
  function some(lines: string[]): string[] {
    if (verbose || lines.length <= MOST_LISTED) return lines;
    const more = `... and ${lines.length - MOST_LISTED} more. --verbose lists them all.`;
    return [...lines.slice(0, MOST_LISTED), dim(more)];
  }

  for (const warning of some(warnings)) console.error(`warning  ${warning}`);
  const { total, passed, failed } = report.summary;
  if (total === 0) return;
  const results = report.cases.flatMap(({ status, id, detail }) => {
    if (status === 'fail') return `${red('FAIL')}  ${detail.replaceAll('\n', '\n        ')}`;
    return verbose ? `${green('pass')}  ${id}` : [];
  });
  const coverage = [
    'No test reached these grants and rules:',
    ...some(unreached).map((line) => `  ${line}`),
  ];
  const summary = (failed > 0 ? red : green)(`${passed} passed, ${failed} failed.`);
  const blocks = [some(results), unreached.length > 0 ? coverage : [], [summary]];
  console.log(blocks.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n'));
}
