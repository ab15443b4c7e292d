// The report for people: a line of progress on a terminal, a block for each cause, and a summary.
import { printable } from '#contracts/text/printable.js';
import { groupBy } from '#contracts/group-by.js';
import {
  failuresByCause,
  questionLines,
  questionsByCause,
  restartLines,
  skipsByReason,
} from '#contracts/verify/reports/causes.js';
import {
  type CaseResult,
  conclusionOf,
  failsTheRun,
  headlineOf,
  type Rank,
  type Report,
} from '#contracts/verify/reports/report.js';
import { formatEvidence } from '#contracts/verify/runner/case.js';
import { coloursFor } from '../output/colours.js';

const LIST_WIDTH = 84;
/** More skipped cases than this, for one reason, are counted and not named. */
const SKIPS_NAMED = 4;

/** A list with commas, broken into lines between its items. */
function wrapList(items: string[]): string[] {
  const lines: string[] = [];
  let line = '';
  for (const item of items) {
    if (line && line.length + item.length > LIST_WIDTH) {
      lines.push(`${line},`);
      line = '';
    }
    line += line ? `, ${item}` : item;
  }
  return line ? [...lines, line] : lines;
}

function nameSome(results: CaseResult[]): string {
  const ids = results.map(({ id }) => printable(id));
  return ids.length <= SKIPS_NAMED ? ids.join(', ') : `${ids[0]} and ${ids.length - 1} more`;
}

export class TerminalReport {
  readonly #colours;
  readonly #showsProgress: boolean;
  #progress = '';

  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly options: { strict?: boolean; verbose?: boolean; failOn?: Rank },
  ) {
    this.#colours = coloursFor(stream);
    this.#showsProgress = Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
  }

  /** Takes the place of the last line of progress; empty text just removes it. */
  progress(text: string): void {
    if (!this.#showsProgress) return;
    const line = printable(text).slice(0, (this.stream.columns || 80) - 1);
    this.stream.write(`\r${' '.repeat(this.#progress.length)}\r${this.#colours.dim(line)}`);
    this.#progress = line;
  }

  say(text: string): void {
    this.progress('');
    this.stream.write(`${text}\n`);
  }

  /** With `--verbose`, one line for each case as it ends. */
  result({ id, status, title, detail }: CaseResult): void {
    if (!this.options.verbose) return;
    const { dim, green, red, yellow } = this.#colours;
    const mark = { pass: green, fail: red, skip: yellow, question: yellow }[status](status);
    const note = status === 'fail' ? title : detail || title;
    this.say(`${mark} ${printable(id)}  ${dim(printable(note))}`);
  }

  /** One block for each cause: the first case in full, and the ids of the others. */
  failures(results: CaseResult[], listsOthers = true): void {
    const { bold, dim, red, yellow } = this.#colours;
    for (const [first, ...others] of failuresByCause(results)) {
      const mark = failsTheRun(first, Boolean(this.options.strict), this.options.failOn)
        ? red('FAIL')
        : yellow('WARN');
      const also = formatEvidence({
        also: listsOthers ? wrapList(others.map(({ id }) => id)) : [],
      });
      const body = [first.detail, ...also].join('\n').replace(/^/gm, '     ');
      this.say(`${mark} ${bold(printable(first.id))} ${dim(`(${first.level})`)}\n${body}\n`);
    }
  }

  /** One block for each cause, with the answer to paste into the suite. */
  questions(report: Report): void {
    const { bold, yellow } = this.#colours;
    for (const group of questionsByCause(report)) {
      const body = formatEvidence(questionLines(group)).join('\n').replace(/^/gm, '     ');
      this.say(`${yellow('QUESTION')} ${bold(printable(group[0].text))}\n${body}\n`);
    }
  }

  /** How many passed of each kind of case, such as `wire/`. */
  tally({ cases }: Report): void {
    const kinds = groupBy(cases, ({ id }) => id.slice(0, id.indexOf('/') + 1));
    const width = Math.max(...[...kinds.keys()].map(({ length }) => length)) + 1;
    for (const [kind, results] of kinds) {
      const passed = results.filter(({ status }) => status === 'pass').length;
      this.say(`  ${printable(kind).padEnd(width)} ${passed} of ${results.length} passed`);
    }
  }

  /** What was not checked, each with its remedy, and then the conclusion. */
  summary(report: Report): void {
    const { cases, gaps = [], summary } = report;
    const { green, red, yellow } = this.#colours;
    for (const group of skipsByReason(cases)) {
      const [{ blocking, detail }] = group;
      this.say(`${blocking ? 'Could not run' : 'Skipped'} ${nameSome(group)}: ${detail}`);
    }
    for (const { what, remedy, blocking } of gaps) {
      this.say(printable(`${blocking ? 'Could not run' : 'Not checked'}: ${what} ${remedy}`));
    }
    for (const line of restartLines(report)) this.say(printable(line));
    const { strict, failOn, letThrough = 0 } = summary;
    const fatal = cases.filter((result) => failsTheRun(result, strict, failOn)).length;
    const warned = summary.failed - fatal - letThrough;
    const asked = questionsByCause(report).length;
    const counts = [
      `${summary.passed} passed`,
      `${fatal} failed`,
      letThrough > 0 && `${letThrough} let through by --fail-on ${failOn}`,
      asked > 0 && `${asked} open ${asked === 1 ? 'question' : 'questions'}`,
      warned > 0 && `${warned} warned (--strict fails on these)`,
      summary.skipped > 0 && `${summary.skipped} skipped`,
    ].filter(Boolean);
    const isClean = asked + letThrough === 0;
    const colour = { holds: isClean ? green : yellow, broken: red, unproven: yellow }[
      conclusionOf(report)
    ];
    this.say(`${colour(headlineOf(report))}: ${counts.join(', ')}.`);
  }
}
