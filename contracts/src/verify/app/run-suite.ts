// Runs a suite against an emulator that is already there.
import type { Pdp } from '../../control/client.js';
import { InputError } from '../../errors/input-error.js';
import { baseUrlOf, type DialectName } from '../../schemas/dialects.js';
import { faultCases } from '../cases/fault-cases.js';
import type { Gap } from '../reports/report.js';
import { KIT_LIMITS } from '../runner/limits.js';
import type { RunOptions } from '../runner/options.js';
import { AppProcess } from './driving/app-process.js';
import type { Relay } from '../runner/relay.js';
import { Rig } from './driving/rig.js';
import { APP_LIMITS } from './limits.js';
import type { SuitePlan } from './plan.js';
import type { AppReport } from './reports/app-report.js';
import { hiding } from './reports/hide-secrets.js';
import { appReportOf } from './reports/results.js';
import { RouteRun, type Schedule } from './route-run.js';
import { Selection } from './select.js';
import { APP_CASES, Findings } from './steps/findings.js';

export interface SuiteRunOptions extends RunOptions {
  /** Starts the app, with `PDP_URL` and `PDP_CONTROL_URL` set. Leave it out if the app is running. */
  command?: string[];
  /** How long the app may take to answer. Default 10000. */
  timeoutMs?: number;
  /** How long the app may take to listen. Default 20000. */
  startTimeoutMs?: number;
  /** Gives every fault to every check, also those that cost the app's whole timeout. */
  all?: boolean;
}

export interface Stage {
  pdp: Pdp;
  dialect: DialectName;
  /** Without one, the app asks the emulator directly, and no connection can be refused. */
  relay: Relay | undefined;
  /** More variables for the app, such as those that make it trust the emulator's certificate. */
  env: Record<string, string>;
}

/** A breaker that a long outage has opened is not worth a long wait. */
const LAST_BREAKER_MS = 5000;

function appOf(
  plan: SuitePlan,
  { pdp, dialect, relay, env }: Stage,
  options: SuiteRunOptions,
): AppProcess {
  const url = relay?.url ?? pdp.url;
  const own: Record<string, string> = { PDP_URL: baseUrlOf(url, dialect), PDP_CONTROL_URL: url };
  const more = Object.entries(plan.env).map(([name, value]) => [
    name,
    value.replace(
      /\$\{(PDP_URL|PDP_CONTROL_URL)\}/g,
      (_all, variable: string) => own[variable] ?? '',
    ),
  ]);
  const { command, startTimeoutMs = KIT_LIMITS.startMs } = options;
  return new AppProcess(
    plan.url,
    command,
    { ...env, ...own, ...Object.fromEntries(more) },
    startTimeoutMs,
  );
}

function gapsOf(
  plan: SuitePlan,
  { relay }: Stage,
  { leftOut }: Schedule,
  { only }: RunOptions,
): Gap[] {
  const gaps: [boolean, string, string][] = [
    [
      plan.routes.some(({ stranger }) => !stranger),
      "Whether one user gets another's grant.",
      'Add "stranger" to the suite.',
    ],
    [
      !relay,
      "A refused connection, as the kit cannot close a running emulator's port.",
      'Let the kit start the app or the emulator.',
    ],
    [
      leftOut.has('endless'),
      'Some faults that never end, on checks after the first.',
      'Add --all.',
    ],
    [leftOut.has('rows'), 'Most faults on the rows in the middle of a list.', 'Add --all.'],
    [only !== undefined, 'The cases that --only left out.', 'Run without it to check them all.'],
  ];
  return gaps.filter(([applies]) => applies).map(([, what, remedy]) => ({ what, remedy }));
}

export async function runSuite(
  plan: SuitePlan,
  stage: Stage,
  options: SuiteRunOptions,
): Promise<AppReport> {
  const hide = hiding(plan.secrets);
  const faults = faultCases(
    await stage.pdp.catalogue(stage.dialect),
    async () => undefined,
    stage.dialect,
  );
  const names = [...Object.keys(APP_CASES), ...faults.map(({ id }) => id)];
  const selection = new Selection(
    options.only,
    names,
    plan.routes.map(({ name }) => hide(name)),
  );
  const routes = plan.routes.filter(({ name }) => selection.wantsRoute(hide(name)));
  const rig = new Rig(
    stage.pdp,
    appOf(plan, stage, options),
    options.timeoutMs ?? APP_LIMITS.answerMs,
    stage.relay,
  );

  let place = 0;
  const schedule: Schedule = {
    faults,
    isExhaustive: options.all ?? false,
    isNamed: (name) => selection.isNamed(name),
    leftOut: new Set(),
    progress: (text) => options.onStart?.(hide(text), place, routes.length),
  };
  const runs = routes.map((route) => {
    const wants = (name: string, number?: number): boolean =>
      selection.wants(name, hide(route.name), number);
    return new RouteRun(rig, new Findings(route, wants), schedule);
  });
  const found = runs.map(({ findings }) => findings);
  const gaps: Gap[] = [];

  try {
    await rig.during(async () => {
      for (const [index, run] of runs.entries()) {
        place = index;
        await run.learnAndFault();
      }
      rig.breakerBudgetMs = Math.min(rig.breakerBudgetMs, LAST_BREAKER_MS);
      for (const [index, run] of runs.entries()) {
        place = index;
        await run.longOutages();
      }
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // An app that crashed and cannot be started again has still been shown to crash.
    const hasFailed = found.some(({ list }) => list.some(({ breaches }) => breaches.length > 0));
    if (!hasFailed || /interrupted/.test(error.message)) throw new InputError(hide(error.message));
    gaps.push({ what: 'The rest of the suite.', remedy: error.message, blocking: true });
  }

  for (const [path, isFound] of rig.isStateFound) {
    if (isFound) continue;
    gaps.push({
      what: `Any write that the "state" ${path} should show, as the app never found it.`,
      remedy: 'Check its path.',
      // The route that makes the record may be among those left out.
      blocking: options.only === undefined,
    });
  }

  const report = appReportOf(
    found,
    [...gaps, ...gapsOf(plan, stage, schedule, options)],
    hide,
    options,
  );
  for (const result of report.cases) options.onResult?.(result);
  return report;
}
