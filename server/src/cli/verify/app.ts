import { InputError } from '#contracts/errors/input-error.js';
import { printable, quote } from '#contracts/text/printable.js';
import { APP_LIMITS } from '#contracts/verify/app/limits.js';
import { type Rank, RANKS } from '#contracts/verify/reports/report.js';
import { mayWrite, type SuitePlan } from '#contracts/verify/app/suite/plan.js';
import type { AppReport, Result } from '#contracts/verify/app/reports/app-report.js';
import type { CommandDefinition } from '../flags/command-definition.js';
import { coloursFor } from '../output/colours.js';
import { addAppOptions, type AppFlags } from './app-flags.js';
import { addRunOptions, refuseBesideUrl, type RunFlags, wholeNumber } from './flags.js';
import { readCertificate, runAndReport } from './run.js';
import type { TerminalReport } from './terminal.js';

interface SuiteFlags extends AppFlags, RunFlags {
  all?: boolean;
  failOn?: Rank;
  workers?: number;
  shard?: string;
}

const WIDEST_COLUMN = 44;
const ROWS_FOR_A_ROUTE = 8;

function readRank(text: string): Rank {
  const rank = RANKS.find((each) => each === text);
  if (rank) return rank;
  throw new InputError(
    `--fail-on: unknown rank ${quote(text)}. The ranks, worst first, are ${RANKS.join(', ')}.`,
  );
}

function announcement({ url, routes }: SuitePlan): string {
  const writes = routes.filter(({ action }) => 'request' in action && mayWrite(action)).length;
  const among =
    writes > 0
      ? `That repeats writes (${writes} of the routes), so`
      : 'If a route writes, that is repeated too, so';
  const count = `${routes.length} ${routes.length === 1 ? 'route' : 'routes'}`;
  return `Testing ${count}${url && !url.includes('${') ? ` of ${printable(url)}` : ''}, each many times over.\n${among} use data that you can lose.\n`;
}

function printTable({ routes, questions = [] }: AppReport, terminal: TerminalReport): void {
  const { bold, dim, green, red, yellow } = coloursFor(process.stdout);
  const marks: Record<Result, string> = {
    pass: green('pass'),
    warn: yellow('WARN'),
    fail: red('FAIL'),
    skip: yellow('not checked'),
    public: dim('public'),
    question: yellow('QUESTION'),
  };
  const rows = routes.flatMap(({ name, result, checks }) => {
    // The rows of a long list are summed up in one line, unless they failed.
    const shown = checks.filter(
      (check, place) => place < ROWS_FOR_A_ROUTE || check.result !== 'pass',
    );
    const lines = shown.map((check): [string, Result] => [check.name, check.result]);
    if (shown.length < checks.length)
      lines.push([`and ${checks.length - shown.length} more`, 'pass']);
    if (!checks.some((check) => check.result === result)) {
      if (lines.length === 1) lines[0] = [checks[0]?.name ?? '', result];
      else lines.push([lines.length > 0 ? 'the route as a whole' : '', result]);
    }
    // In format 1 a question leaves its cases as they are.
    if (result === 'pass' && questions.some(({ route }) => route === name))
      lines.push(['', 'question']);
    return lines.map(([check, mark], place) => [
      printable(place === 0 ? name : ''),
      printable(check),
      marks[mark],
    ]);
  });
  const table = [['Route', 'Check', 'Result'], ...rows];
  const widths = [0, 1].map((column) =>
    Math.min(
      WIDEST_COLUMN,
      table.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
    ),
  );
  const [head = '', ...lines] = table.map((row) =>
    row
      .map((cell, column) => {
        const width = widths[column] ?? 0;
        // After a cell that is too long, the row goes on in the next line.
        const indent = widths.slice(0, column + 1).reduce((sum, each) => sum + each + 2, -2);
        return width > 0 && cell.length > width
          ? `${cell}\n${' '.repeat(indent)}`
          : cell.padEnd(width);
      })
      .join('  '),
  );
  terminal.say([bold(head), ...lines, ''].join('\n'));
}

export const defineApp: CommandDefinition = (verify, app) => {
  const command = verify
    .command('app')
    .description('find where an app lets a request through without a grant')
    .usage('[suite] [options] [-- <app...>]')
    .argument('[suite]', 'the routes to test (default: ./pdp.app.yaml; see "init app")')
    .option('--all', 'give every fault to every check, the slow ones too')
    .option(
      '--fail-on <rank>',
      `count only failures of this rank or a worse one: ${RANKS.join(', ')}`,
      readRank,
    )
    .option(
      '--workers <n>',
      'start this many copies of the app, each with its own PDP',
      wholeNumber('--workers', 1, APP_LIMITS.workers),
    )
    .option('--shard <i/n>', 'test only this share of the routes, such as 2/5')
    .option('--html <file>', 'write the results as one page');

  addRunOptions(addAppOptions(command)).action(async (path: string | undefined) => {
    refuseBesideUrl(command, ['port']);
    const flags = command.opts<SuiteFlags>();
    const { formatHtml } = await import('#contracts/verify/app/reports/html.js');
    const { checkAppOptions } = await import('#contracts/verify/app/options.js');
    const { DEFAULT_SUITE, loadSuite } = await import('#contracts/verify/app/suite/load-suite.js');
    const { runSuite } = await import('#contracts/verify/app/run-suite.js');
    const { host } = await import('../../app-host/host.js');
    return runAndReport(
      command,
      (shared, terminal) => {
        const { url, dialect, port, tls, all, failOn, workers, shard, timeout, startTimeout } =
          flags;
        const started = app.length > 0 ? app : undefined;
        const options = {
          ...shared,
          url,
          dialect,
          port,
          ...(url !== undefined && tls !== undefined
            ? { certificate: readCertificate(tls) }
            : { tls }),
          all,
          failOn,
          workers,
          shard,
          command: started,
          timeoutMs: timeout,
          startTimeoutMs: startTimeout,
        };
        checkAppOptions(options);
        const suite = loadSuite(path ?? DEFAULT_SUITE, host, options);
        terminal.say(announcement(suite.plan));
        return runSuite(suite, host, options);
      },
      { overview: printTable, formats: { html: formatHtml }, namesItsCases: true },
    );
  });
};
