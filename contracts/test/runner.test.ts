import { JSDOM } from 'jsdom';
import { expect, test, vi } from 'vitest';
import { TerminalReport } from '../../server/src/cli/verify/terminal.js';
import { formatJunit } from '../src/index.js';
import { conclusionOf } from '../src/verify/reports/report.js';
import { CannotRun, CaseFailure, Skip } from '../src/verify/runner/case.js';
import { runCases } from '../src/verify/runner/run-cases.js';
import { emulator, pdpkit } from './rig.js';

const caseOf = (id, error?, more = {}) => ({
  id,
  level: 'must',
  title: id,
  run: vi.fn(async () => {
    if (error) throw error;
  }),
  ...more,
});
const run = (cases, gaps = []) => runCases(cases, cases, {}, {}, () => gaps);

const passes = caseOf('a/passes');
const fails = caseOf('a/fails', new CaseFailure('Wrong.'));
const warns = caseOf('a/warns', new CaseFailure('Untidy.'), { level: 'should' });
const skips = caseOf('a/skips', new Skip('No token.', 'Give one.'));
const blocks = caseOf('a/blocks', new CannotRun('It is stuck.', 'Free it.'));
const gap = { what: 'Writes were not seen.', remedy: 'Give "state".' };

function printed(report) {
  let text = '';
  const terminal = new TerminalReport({ write: (more) => (text += more) }, {});
  terminal.failures(report.cases);
  terminal.summary(report);
  return text;
}

test.each([
  ['a pass, a skip, a warning and a gap', 'holds', [passes, skips, warns], [gap]],
  ['only a skip', 'unproven', [skips], []],
  ['only a warning', 'unproven', [warns], []],
  ['a pass and a case that could not run', 'unproven', [passes, blocks], []],
  ['a pass and a blocking gap', 'unproven', [passes], [{ ...gap, blocking: true }]],
  ['a failure and a case that could not run', 'broken', [passes, fails, blocks], []],
])('a run with %s ends as "%s", in JUnit too', async (_, conclusion, cases, gaps) => {
  const report = await run(cases, gaps);
  const xml = new JSDOM(formatJunit(report), { contentType: 'text/xml' }).window.document;
  expect(conclusionOf(report)).toBe(conclusion);
  expect(report.summary.ok).toBe(conclusion === 'holds');
  expect(xml.querySelectorAll('error, failure')).toHaveLength(conclusion === 'holds' ? 0 : 1);
  expect(printed(report).includes('holds')).toBe(conclusion === 'holds');
});

test('a case does not run once its control, or the control of that, has failed', async () => {
  const middle = caseOf('b/middle', undefined, { control: fails.id });
  const last = caseOf('b/last', new CaseFailure('Misleading.'), { control: middle.id });
  const { cases } = await runCases([fails, middle, last], [last], {}, {});
  expect(cases).toMatchObject([
    { id: fails.id, status: 'fail' },
    { id: last.id, status: 'skip', detail: expect.stringContaining('until a/fails passes') },
  ]);
  expect(last.run).not.toHaveBeenCalled();
});

test('a case whose control could not run blocks the run, even when only it is selected', async () => {
  const rests = caseOf('b/rests', undefined, { control: blocks.id });
  const report = await runCases([passes, blocks, rests], [passes, rests], {}, {});
  expect(conclusionOf(report)).toBe('unproven');
});

test('the summary names every skip and gap with its remedy', async () => {
  const all = [passes, skips, blocks, fails];
  const text = printed(await runCases(all, all.slice(0, 3), {}, {}, () => [gap]));
  expect(text).toContain('Skipped a/skips: No token. Give one.');
  expect(text).toContain('Could not run a/blocks: It is stuck. Free it.');
  expect(text).toContain('Not checked: Writes were not seen. Give "state".');
  expect(text).toContain('--only left out 1 case.');
});

test('failures with one cause share a block, which a must case leads', async () => {
  const failure = (fix) => new CaseFailure('It granted.', { fix });
  const text = printed(
    await run([
      caseOf('f/one', failure('Check the status.'), { level: 'should' }),
      caseOf('f/two', failure('Check the status.')),
      caseOf('f/three', failure('Set a deadline.')),
    ]),
  );
  expect(text.match(/^(FAIL|WARN) \S+/gm)).toEqual(['FAIL f/two', 'FAIL f/three']);
  expect(text).toMatch(/also: +f\/one\n/);
});

const { baseUrl } = await emulator();

test('a run in which nothing passed exits 2', async () => {
  const { code, stdout } = await pdpkit('verify', 'server', baseUrl, '--only', 'wire/unauthorized');
  expect(stdout).toContain('Nothing passed');
  expect(code).toBe(2);
});
