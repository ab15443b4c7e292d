// Runs a suite: shares its routes among the workers, and has the report made.
import { InputError } from '../../errors/input-error.js';
import { quote } from '../../text/printable.js';
import type { Gap } from '../reports/report.js';
import { APP_CASE_NAMES, faultCasesOf } from './cases/catalogue.js';
import { judgeRoute } from './cases/judge-route.js';
import { RouteRecord } from './cases/record.js';
import { RouteRun } from './cases/route-run.js';
import { Schedule } from './cases/schedule.js';
import { Selection } from './cases/select.js';
import { startInOutage } from './cases/start-up.js';
import type { Host } from './host.js';
import { readShard, type VerifyAppOptions } from './options.js';
import { findChromium } from './pages/chromium.js';
import { FencedBrowser } from './pages/fenced-browser.js';
import { PageAttempts } from './pages/page-attempts.js';
import { runPage } from './pages/page-run.js';
import type { AppReport } from './reports/app-report.js';
import { hiding } from './reports/hide-secrets.js';
import { appReportOf } from './reports/results.js';
import type { LoadedSuite, RoutePlan, SuitePlan } from './suite/plan.js';
import { NotReady } from './workers/app-process.js';
import { withWorkers } from './workers/pool.js';
import { StepError } from './workers/run-steps.js';
import type { Worker } from './workers/worker.js';

/** A breaker that a long outage has opened is not worth a long wait. */
const LAST_BREAKER_MS = 5000;

const isPage = ({ action }: RoutePlan): boolean => 'page' in action;

async function scheduleOf(
  { plan, dialect }: LoadedSuite,
  worker: Worker,
  options: VerifyAppOptions,
): Promise<Schedule> {
  const hide = hiding(plan.secrets);
  const faults = faultCasesOf(await worker.link.pdp.catalogue(dialect), dialect);
  const names = [...APP_CASE_NAMES, ...faults.map(({ name }) => name)];
  const selection = new Selection(
    options.only,
    names,
    plan.routes.map(({ name }) => hide(name)),
  );
  const { index, count } = readShard(options.shard);
  const records = plan.routes
    .filter(({ name }, place) => place % count === index - 1 && selection.wantsRoute(hide(name)))
    .map(
      (route) =>
        new RouteRecord(route, (name, number) => selection.wants(name, hide(route.name), number)),
    );
  const progress = (record: RouteRecord, text: string): void =>
    options.onStart?.(
      hide(`${record.route.name}: ${text}`),
      records.indexOf(record),
      records.length,
    );
  return new Schedule(
    records,
    faults,
    options.all ?? false,
    (name) => selection.isNamed(name),
    progress,
  );
}

/** Takes routes off the queue until there is none left. */
async function work(
  worker: Worker,
  queue: RouteRecord[],
  schedule: Schedule,
  browser: FencedBrowser | undefined,
): Promise<void> {
  const runs: RouteRun[] = [];
  const { canRestart } = worker.app;
  for (let record; (record = queue.shift());) {
    const { action } = record.route;
    if (browser && 'page' in action) {
      await runPage(new PageAttempts(browser, worker, record, action.page), schedule);
      continue;
    }
    const run = new RouteRun(worker, record, schedule);
    runs.push(run);
    await run.learnAndFault();
    if (canRestart) await run.longOutages();
  }
  // A long outage can leave a circuit breaker open. If no restart can close it, these come last.
  worker.breakerBudgetMs = Math.min(worker.breakerBudgetMs, LAST_BREAKER_MS);
  for (const run of canRestart ? [] : runs) await run.longOutages();

  const started = runs
    .map(({ attempts, record, guards }) => ({
      attempts,
      record,
      guards: guards.filter(({ target }) => target.caching !== 'kept'),
    }))
    .filter(({ record, guards }) => guards.length > 0 && record.wants('app/starts-in-outage'));
  if (!started[0] || !canRestart || !worker.link.relay) return;
  schedule.progress(started[0].record, 'a start during an outage');
  await startInOutage(worker, worker.link.relay, started);
}

function gapsOf(
  { upstream }: LoadedSuite,
  workers: Worker[],
  { records }: Schedule,
  { only, shard }: VerifyAppOptions,
): Gap[] {
  const [{ link, app }] = workers as [Worker];
  const writes = records.some(({ guards }) =>
    guards.some(({ grants }) => grants[0].entries.some(({ write }) => write)),
  );
  const gaps: [boolean, string, string][] = [
    [
      !link.relay,
      "A refused connection, as the kit cannot close a running emulator's port.",
      'Let the kit start the app or the emulator.',
    ],
    [
      app.exists && !records.every(({ route }) => isPage(route)) && !(app.canRestart && link.relay),
      'A start during an outage (app/starts-in-outage), as the kit did not start the app.',
      'Put its command after "--".',
    ],
    [
      upstream !== undefined && writes,
      'What the app wrote to the upstream PDP is not put back between attempts.',
      'Have "reset" undo it.',
    ],
    [only !== undefined, 'The cases that --only left out.', 'Run without it to check them all.'],
    [readShard(shard).count > 1, 'The routes of the other shards.', 'Run those too.'],
  ];
  const states = workers.flatMap(({ isStateFound }) => [...isStateFound]);
  const unfound = states.filter(
    ([path]) => !states.some(([other, isFound]) => other === path && isFound),
  );
  return [
    ...unfound.map(([path]) => ({
      what: `Any write that the "state" ${path} should show, as the app never found it.`,
      remedy: 'Check its path.',
      // The route that makes the record may be among those left out.
      blocking: only === undefined && shard === undefined,
    })),
    ...gaps.filter(([applies]) => applies).map(([, what, remedy]) => ({ what, remedy })),
  ];
}

/** A text that no granted answer has can never be missed, and is most likely misspelt. */
function demandHiddenTexts({ hides, routes }: SuitePlan, records: RouteRecord[]): void {
  const isWhole =
    records.length === routes.length &&
    records.every(({ shownToGrant, route }) => shownToGrant || route.isPublic);
  const missing = hides.find(
    ({ text }) => !records.some(({ shownToGrant }) => shownToGrant?.includes(text)),
  );
  if (!missing || !isWhole) return;
  throw new InputError(
    missing.locate(
      `no granted answer has ${quote(missing.text)}, so its absence would prove nothing. Copy a text from one.`,
    ),
  );
}

export async function runSuite(
  suite: LoadedSuite,
  host: Host,
  options: VerifyAppOptions,
): Promise<AppReport> {
  const { plan } = suite;
  // A missing browser is told of before the app is started.
  if (plan.routes.some(isPage)) await findChromium();
  return withWorkers(suite, host, options, async (workers) => {
    const schedule = await scheduleOf(suite, workers[0] as Worker, options);
    const { records } = schedule;
    const queue = [...records];
    const errors: unknown[] = [];
    const stopAll = (error: unknown): void => {
      errors.push(error);
      for (const record of queue.splice(0)) schedule.noteGuarded(record, false);
    };
    const hasPages = records.some(({ route }) => isPage(route));
    const browser = hasPages ? await FencedBrowser.start((workers[0] as Worker).link) : undefined;
    await Promise.all(
      workers.map((worker) => work(worker, queue, schedule, browser).catch(stopAll)),
    );
    await browser?.close();
    schedule.dropSurplusTimeouts();

    // The run has added the credentials that it captured.
    const hide = hiding(plan.secrets);
    const judged = records.map((record) => ({ record, ...judgeRoute(record) }));
    const gaps = [...schedule.gaps(), ...gapsOf(suite, workers, schedule, options)];
    for (const error of errors.slice(0, 1)) {
      if (!(error instanceof InputError)) throw error;
      // An app that crashed and cannot be started again has still been shown to crash.
      const hasFailed = judged.some(({ findings }) =>
        findings.some(({ breaches }) => breaches.length > 0),
      );
      if (!hasFailed || !(error instanceof NotReady || error instanceof StepError))
        throw new InputError(hide(error.message));
      gaps.unshift({ what: 'The rest of the suite.', remedy: error.message, blocking: true });
    }
    demandHiddenTexts(plan, records);
    const report = appReportOf(judged, gaps, hide, options);
    // A matrix may have more shards than the suite has routes.
    if (records.length === 0 && options.shard !== undefined) report.summary.ok = true;
    for (const result of report.cases) options.onResult?.(result);
    return report;
  });
}
