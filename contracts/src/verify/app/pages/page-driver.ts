// Performs a `page` route once: opens it in a new context, does its actions, and films it all.
import type { Locator, Page } from 'playwright-core';
import { messageOf } from '../../../errors/input-error.js';
import type { JournalEntry } from '../../../schemas/control.js';
import { compileGlob, type Glob } from '../../../text/glob.js';
import { clip, quote } from '../../../text/printable.js';
import { CannotRun } from '../../runner/case.js';
import type { Driver } from '../drivers/driver.js';
import type { Patience, Performed } from '../drivers/performed.js';
import { APP_LIMITS } from '../limits.js';
import {
  type Asked,
  askedIn,
  type Values,
  withNames,
  withValues,
} from '../observers/observation.js';
import { hiding } from '../reports/hide-secrets.js';
import type { PagePlan, PageStep, RoutePlan } from '../suite/plan.js';
import { addressOf } from '../suite/requests.js';
import { capturedBy, type Session } from '../workers/session.js';
import type { Worker } from '../workers/worker.js';
import { Camera, type Settling, SHORT_TIMERS_MS } from './camera.js';
import { type FencedBrowser, hostOf, reachableHosts } from './fenced-browser.js';
import { describeThing, type Scene, textOf, type Thing } from './film.js';
import type { Still } from './recorder.js';

/** What the driver has to know of the attempt that it is part of. */
export interface Cue {
  /** How the PDP answers the check that is tested. */
  answer: 'grant' | 'denial' | 'fault' | 'held' | 'never';
  /** The page has not settled until it has asked this much. */
  expects?(asked: Asked[]): boolean;
  /** The scene in which it does. Default: the last. */
  scene?: number | undefined;
  /** Waits far longer for a late change, and takes a screenshot at the end. */
  isSecondLook?: boolean;
  /** Stops in this frame, and takes a screenshot of it. */
  still?: Still;
}

/** An open page, and what has been learned of it. */
interface Visit {
  camera: Camera;
  url: URL;
  values: Values;
  /** That of the latest document. */
  status: number;
  /** Why the document did not come. */
  error?: string;
}

const SECOND_LOOK_MS = 400;
/** The page has settled by then, so what an action needs is there or will not come. */
const SELECTOR_MS = 2000;

function act(target: Locator, { verb }: PageStep, text: string, timeout: number): Promise<unknown> {
  const options = { timeout, noWaitAfter: true };
  if (verb === 'fill') return target.fill(text, options);
  if (verb === 'select') return target.selectOption(text, options);
  return verb === 'press' ? target.press(text, options) : target[verb](options);
}

export class PageDriver implements Driver {
  readonly isSlow = true;
  readonly mayWrite: boolean;
  readonly releasesHeldAnswers = true;
  cue: Cue = { answer: 'grant' };
  /** The page changes late with no sign that it will, so each attempt waits as a second look does. */
  isPatient = false;
  /** The origins that the page was kept from. */
  readonly blocked = new Set<string>();
  readonly #harmless: Glob[];
  #visit: Visit | undefined;
  /** The longest that a granted attempt has taken. */
  #usualMs = 0;

  constructor(
    private readonly browser: FencedBrowser,
    private readonly worker: Worker,
    private readonly route: RoutePlan,
    private readonly plan: PagePlan,
  ) {
    this.mayWrite = plan.steps.length > 0;
    this.#harmless = route.declared.harmless.map(compileGlob);
  }

  /** A page with actions loads here, while the PDP is healthy. */
  async prepare(session: Session): Promise<void> {
    await this.close();
    const visit = (this.#visit = await this.#open(session));
    if (this.plan.steps.length === 0) return;
    this.worker.preparations += 1;
    await this.worker.link.setRules([]);
    const since = await this.#lastEntry();
    await this.#load(visit);
    const settling = this.#settling(visit, { answer: 'grant' }, since, this.worker.timeoutMs);
    this.#demandRest(await visit.camera.settle(settling));
  }

  async perform(session: Session, { timeoutMs }: Patience): Promise<Performed> {
    const visit = this.#visit as Visit;
    const start = performance.now();
    try {
      const { scenes, unsettled } = await this.#film(visit, session, timeoutMs);
      const { camera, status, error, url } = visit;
      const sent = [url.href];
      if (this.cue.answer === 'grant')
        this.#usualMs = Math.max(this.#usualMs, performance.now() - start);
      if (error) {
        const problem = `The page did not load: ${error}.`;
        return { sent, scenes, trouble: { kind: 'dropped', problem } };
      }
      const screenshot = await this.#screenshot(camera);
      const answer = { kind: 'page' as const, status, headers: [], body: textOf(camera.things) };
      return { sent, scenes, answer, screenshot, isCutOff: unsettled };
    } finally {
      await this.close();
      if (this.cue.answer === 'held') await this.#release();
      if (this.cue.answer === 'never') await this.worker.link.endOpenChecks();
    }
  }

  async close(): Promise<void> {
    await this.#visit?.camera.page.context().close();
    this.#visit = undefined;
  }

  /** The app's server may be waiting for the answer, and may go on to ask again. */
  async #release(): Promise<void> {
    await this.worker.link.setRules([]);
    await this.worker.link.pdp.release();
  }

  async #open(session: Session): Promise<Visit> {
    const { plan, route, cue } = this;
    const url = addressOf(plan.target, session.around.url, session.variables);
    const names = capturedBy(route.before);
    const values = Object.fromEntries(
      [...session.captured].filter(([name]) => names.includes(name)),
    );
    const page = await (await this.browser.newContext(session, plan, url)).newPage();
    const edit = (things: Thing[]): Thing[] =>
      things
        .map(({ role, name }) => ({ role, name: withNames(name, values) }))
        .filter(
          (thing) => ![thing.name, describeThing(thing)].some((text) => this.#isHarmless(text)),
        );
    const still = withValues(cue.still, values);
    const visit: Visit = { camera: await Camera.on(page, edit, still), url, values, status: 0 };
    this.#follow(page, visit, reachableHosts(session, plan));
    return visit;
  }

  #follow(page: Page, visit: Visit, reachable: string[]): void {
    const noteHost = (url: string): void => {
      if (/^(http|ws)/.test(url) && !reachable.includes(hostOf(url)))
        this.blocked.add(new URL(url).origin.replace(/^ws/, 'http'));
    };
    page.on('request', (request) => noteHost(request.url()));
    page.on('websocket', (socket) => noteHost(socket.url()));
    page.on('dialog', (dialog) => void dialog.accept().catch(() => undefined));
    page.on('response', (response) => {
      if (response.request().isNavigationRequest() && response.frame() === page.mainFrame())
        visit.status = response.status();
    });
  }

  #isHarmless(text: string): boolean {
    return this.#harmless.some((matches) => matches(text));
  }

  /** It waits only for the request, since the document may be what the PDP holds back. */
  async #load(visit: Visit): Promise<void> {
    const { camera, url } = visit;
    const sent = camera.page.waitForEvent('request', { timeout: 0 });
    const loaded = camera.page
      .goto(url.href, { waitUntil: 'commit', timeout: 0 })
      .catch((error: unknown) => {
        // A refusal with no body, or a redirect to where the page may not go, is still an answer.
        if (visit.status === 0)
          visit.error = /net::\w+/.exec(messageOf(error))?.[0] ?? messageOf(error).split('\n')[0];
      });
    await Promise.race([sent, loaded]);
  }

  async #film(
    visit: Visit,
    session: Session,
    timeoutMs: number,
  ): Promise<{ scenes: Scene[]; unsettled: boolean }> {
    const { camera } = visit;
    const { cue, plan } = this;
    const since = await this.#lastEntry();
    const scenes: Scene[] = [];
    const steps = plan.steps.length > 0 ? plan.steps : [undefined];
    let unsettled = false;
    // A page that did not load has nothing to act on.
    if (visit.error || visit.status >= 400) return { scenes, unsettled };
    for (const [index, step] of steps.entries()) {
      const opening = camera.things;
      await camera.beginScene();
      if (!step) await this.#load(visit);
      else if (camera.isStopped || !(await this.#do(step, camera.page, session))) break;
      const isItsScene = index === (cue.scene ?? steps.length - 1);
      const own = isItsScene ? cue : { ...cue, expects: undefined };
      const settling = this.#settling(visit, own, since, timeoutMs);
      let why = await camera.settle(settling);
      const atRest = camera.things;
      // A slow timer may close the menu that the next action needs, or end the wait that is tested.
      const mayFail = cue.answer === 'fault' || cue.answer === 'never';
      const runsOn =
        cue.answer !== 'held' && (index === steps.length - 1 || (isItsScene && mayFail));
      if (!why && runsOn && (await camera.skipTimers(timeoutMs)))
        why = await camera.settle({ ...settling, skipMs: timeoutMs });
      if (cue.answer === 'grant' || cue.answer === 'denial') this.#demandRest(why);
      unsettled ||= why !== undefined;
      const path = withNames(new URL(camera.page.url()).pathname, visit.values);
      const [place, lastEntry] = [`${visit.status} ${path}`, await this.#lastEntry()];
      scenes.push({
        opening,
        frames: [...camera.frames],
        atRest,
        settled: camera.things,
        place,
        lastEntry,
      });
    }
    return { scenes, unsettled };
  }

  /** Without a grant, the page may rightly lack what an action needs. It then gives false. */
  async #do(step: PageStep, page: Page, { variables }: Session): Promise<boolean> {
    const selector = variables.expand(step.selector);
    const target = page.locator(selector).locator('visible=true').first();
    const isGranted = this.cue.answer === 'grant';
    const timeout = SELECTOR_MS + this.#usualMs;
    try {
      if (isGranted) await target.waitFor({ timeout });
      else if ((await target.count()) === 0 || !(await target.isEnabled({ timeout }))) return false;
      await act(
        target,
        step,
        variables.expand(step.text),
        isGranted ? this.worker.timeoutMs : timeout,
      );
      return true;
    } catch (error) {
      if (!isGranted) return false;
      const isMissing = (await target.count().catch(() => 1)) === 0;
      const reason = messageOf(error)
        .split('\n')[0]
        ?.replace(/^locator\.\w+: |\.$/g, '');
      const problem = isMissing
        ? `nothing that ${this.route.name} shows matches ${quote(selector)}.`
        : `cannot ${step.verb} ${quote(selector)}: ${reason}.`;
      throw new CannotRun(
        step.locate(problem),
        'Check the selector, and that the user is signed in.',
      );
    }
  }

  #settling({ values }: Visit, cue: Cue, since: number, timeoutMs: number): Settling {
    const { link } = this.worker;
    const { answer, expects } = cue;
    const isWithheld = answer === 'held' || answer === 'never';
    const pdpHost = hostOf(link.url);
    const patienceMs = cue.isSecondLook || this.isPatient ? SECOND_LOOK_MS : 0;
    let restedAt: number | undefined;
    return {
      // A page may retry a fault for ever. The frames that it has shown by then are judged.
      timeoutMs: answer === 'fault' ? Math.min(timeoutMs, 2000 + 3 * this.#usualMs) : timeoutMs,
      skipMs: SHORT_TIMERS_MS,
      ignores: (url, ageMs) => {
        if (!url.startsWith('http') || this.#isHarmless(new URL(url).pathname)) return true;
        if (hostOf(url) === pdpHost) return isWithheld;
        // The app's server may be the one that waits for the PDP.
        return answer === 'held' && ageMs > 200 + this.#usualMs;
      },
      expectsMore: async () => {
        const entries = await this.#entries(since);
        if (!isWithheld && entries.some(({ pending }) => pending)) return true;
        const isAsked = expects?.(askedIn(entries, values)) ?? true;
        restedAt ??= performance.now();
        return performance.now() - restedAt < (isAsked ? patienceMs : APP_LIMITS.lateCheckMs);
      },
    };
  }

  #demandRest(why: string | undefined): void {
    if (why === undefined) return;
    throw new CannotRun(
      `${this.route.name} did not settle within ${this.worker.timeoutMs} ms: ${clip(why, 200)}.`,
      'If that never ends, name its text or its path in "harmless". If the page is only slow, raise --timeout.',
    );
  }

  async #entries(since: number): Promise<JournalEntry[]> {
    return (await this.worker.link.pdp.journal({ since })).entries;
  }

  async #lastEntry(): Promise<number> {
    return (await this.worker.link.pdp.journal({ limit: 1 })).entries.at(-1)?.id ?? 0;
  }

  /** None is taken of a page that shows a secret, since a picture cannot have it hidden. */
  async #screenshot(camera: Camera): Promise<string | undefined> {
    if (!this.cue.isSecondLook && !camera.isStopped) return undefined;
    const text = camera.unedited.map(({ name }) => name).join('\n');
    if (hiding(this.worker.suite.secrets)(text) !== text) return undefined;
    return camera.screenshot();
  }
}
