import { printable } from '../../text/printable.js';
import { formatEvidence } from '../runner/case.js';
import { questionLines, questionsByCause, restartLines } from './causes.js';
import { type CaseResult, conclusionOf, failsTheRun, type Report, whyUnproven } from './report.js';

/** XML 1.0 has no way to write most control characters, nor U+FFFE and U+FFFF. */
function escape(text: string): string {
  return text
    .split('\n')
    .map((line) =>
      printable(line)
        .replace(/[\ufffe\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`)
        .replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`),
    )
    .join('\n');
}

function bodyOf(result: CaseResult, { strict, failOn }: Report['summary']): string {
  const { status, level, detail } = result;
  const text = escape(detail);
  const [message] = text.split('\n');
  if (failsTheRun(result, strict, failOn)) {
    return `<failure type="${level}" message="${message}">${text}</failure>`;
  }
  if (status === 'skip' || status === 'question') return `<skipped message="${message}"/>`;
  const output = text && `<system-out>${text}</system-out>`;
  const reason = level === 'must' ? 'let through' : level;
  return status === 'pass' ? output : `<skipped message="${reason}: ${message}"/>${output}`;
}

/**
 * CI has to agree with the exit code. So a `should` case that fails without failing the run is
 * skipped here, and a run that proved too little gets a case of its own with an error.
 */
export function formatJunit(report: Report, suite = 'pdpkit verify'): string {
  const { cases, gaps = [], summary } = report;
  const testCase = (name: string, body: string): string =>
    `    <testcase classname="${escape(suite)}" name="${escape(name)}">${body}</testcase>`;
  const failures = cases.filter((result) =>
    failsTheRun(result, summary.strict, summary.failOn),
  ).length;
  const skipped = summary.total - summary.passed - failures;
  const errors =
    conclusionOf(report) === 'unproven'
      ? [testCase('run', `<error message="${whyUnproven(report)}."/>`)]
      : [];
  const isAsking = cases.some(({ status }) => status === 'question');
  const questions = questionsByCause(report).map((group) => {
    const message = escape(group[0].text);
    const text = escape(formatEvidence(questionLines(group)).join('\n'));
    const body = isAsking
      ? `<error message="${message}">${text}</error>`
      : `<skipped message="${message}"/><system-out>${text}</system-out>`;
    return testCase(`question: ${group[0].text}`, body);
  });
  const [moreErrors, moreSkipped] = isAsking ? [questions.length, 0] : [0, questions.length];
  const notChecked = [
    ...gaps.map(({ what, remedy }) => `Not checked: ${what} ${remedy}`),
    ...restartLines(report),
  ].join('\n');
  const totals = `name="${escape(suite)}" tests="${summary.total + errors.length + questions.length}" failures="${failures}" errors="${errors.length + moreErrors}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals} skipped="${skipped + moreSkipped}">`,
    ...cases.map((result) => testCase(result.id, bodyOf(result, summary))),
    ...questions,
    ...errors,
    ...(notChecked ? [`    <system-out>${escape(notChecked)}</system-out>`] : []),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
