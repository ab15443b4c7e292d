import { printable } from '../../text/printable.js';
import { type CaseResult, failsTheRun, type Report } from './report.js';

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

function bodyOf(result: CaseResult, strict: boolean): string {
  const { status, level, detail } = result;
  const text = escape(detail);
  const [message] = text.split('\n');
  if (failsTheRun(result, strict)) {
    return `<failure type="${level}" message="${message}">${text}</failure>`;
  }
  if (status === 'skip') return `<skipped message="${message}"/>`;
  const output = text && `<system-out>${text}</system-out>`;
  return status === 'pass' ? output : `<skipped message="should: ${message}"/>${output}`;
}

/** A `should` case that fails without failing the run is skipped here, so CI agrees with the exit code. */
export function formatJunit({ cases, summary }: Report, suite = 'pdpkit verify'): string {
  const failures = cases.filter((result) => failsTheRun(result, summary.strict)).length;
  const skipped = summary.total - summary.passed - failures;
  const totals = `name="${escape(suite)}" tests="${summary.total}" failures="${failures}" errors="0"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals} skipped="${skipped}">`,
    ...cases.map(
      (result) =>
        `    <testcase classname="${escape(suite)}" name="${escape(result.id)}">${bodyOf(result, summary.strict)}</testcase>`,
    ),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}
