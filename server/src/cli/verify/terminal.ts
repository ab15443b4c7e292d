// The report for people: failures as they come, a line of progress on a terminal, and a summary.
import { type CaseResult, failsTheRun, type Report } from '#contracts/verify/reports/report.js';
import { coloursFor } from '../output/colours.js';

export class TerminalReport {
  readonly #colours;
  readonly #showsProgress: boolean;
  #progress = '';

  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly options: { strict?: boolean; verbose?: boolean },
  ) {
    this.#colours = coloursFor(stream);
    this.#showsProgress = Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
  }

  /** Takes the place of the last line of progress; empty text just removes it. */
  progress(text: string): void {
    if (!this.#showsProgress) return;
    const line = text.slice(0, (this.stream.columns || 80) - 1);
    this.stream.write(`\r${' '.repeat(this.#progress.length)}\r${this.#colours.dim(line)}`);
    this.#progress = line;
  }

  say(text: string): void {
    this.progress('');
    this.stream.write(`${text}\n`);
  }

  result(result: CaseResult): void {
    const { id, level, status, title, detail } = result;
    const { bold, dim, green, red, yellow } = this.#colours;
    if (status === 'fail') {
      const mark = failsTheRun(result, Boolean(this.options.strict)) ? red('FAIL') : yellow('WARN');
      this.say(`${mark} ${bold(id)} ${dim(`(${level})`)}\n${detail.replace(/^/gm, '     ')}\n`);
    } else if (this.options.verbose) {
      this.say(
        `${status === 'pass' ? green('pass') : yellow('skip')} ${id}  ${dim(detail || title)}`,
      );
    }
  }

  summary({ cases, summary }: Report): void {
    const { green, red } = this.#colours;
    const groups = new Map<string, CaseResult[]>();
    const skips = new Map<string, string[]>();
    for (const result of cases) {
      const group = result.id.slice(0, result.id.indexOf('/') + 1);
      groups.set(group, [...(groups.get(group) ?? []), result]);
      if (result.status !== 'skip') continue;
      skips.set(result.detail, [...(skips.get(result.detail) ?? []), result.id]);
    }
    for (const [reason, [first, ...more]] of skips) {
      this.say(`Skipped ${first}${more.length > 0 ? ` and ${more.length} more` : ''}: ${reason}`);
    }
    for (const { id, status, detail } of cases) {
      if (id === 'verdict/drift' && status === 'pass')
        this.say(`Compared with the policy. ${detail}`);
    }
    for (const [group, results] of groups) {
      const passed = results.filter(({ status }) => status === 'pass').length;
      this.say(`  ${group.padEnd(10)}${passed} of ${results.length} passed`);
    }
    const fatal = cases.filter((result) => failsTheRun(result, summary.strict)).length;
    const warned = summary.failed - fatal;
    const counts = [
      `${summary.passed} passed`,
      `${fatal} failed`,
      warned > 0 && `${warned} warned (--strict fails on these)`,
      summary.skipped > 0 && `${summary.skipped} skipped`,
    ].filter(Boolean);
    this.say(
      `${summary.ok ? green('The contract holds') : red('The contract is broken')}: ${counts.join(', ')}.`,
    );
  }
}
