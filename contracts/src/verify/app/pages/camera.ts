// Films a page: collects what the recorder reports, and knows when the page has settled.
// `verify app` and the Playwright matcher both use it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame as Pane, Page, Request } from 'playwright-core';
import type { Frame, Thing } from './film.js';
import { type Recorder, recorderScript, type Rest, type Still } from './recorder.js';

export interface Settling {
  timeoutMs: number;
  /** The page's timers run early, up to this far ahead. */
  skipMs: number;
  /** How long nothing may change. */
  quietMs?: number;
  /** A request that is not waited for. */
  ignores?(url: string, ageMs: number): boolean;
  /** Something is still to come that the page does not know of. */
  expectsMore?(): Promise<boolean>;
}

/** Timers up to this long are part of loading, such as a debounce or a spinner's least time. */
export const SHORT_TIMERS_MS = 1000;
const QUIET_MS = 30;
/** The browser never reports the end of a stream, nor of a body that the page does not read. */
const BODY_MS = 250;
/** A page that polls has no last timer. */
const MOST_SKIPS = 12;
/** A page runs no script while its next document is on the way. */
const CALL_MS = 1000;

export class Camera {
  frames: Frame[] = [];
  /** What is on screen now. */
  things: Thing[] = [];
  /** It has stopped in the frame that it was told to. */
  isStopped = false;
  readonly #panes = new Map<Pane, Thing[]>();
  readonly #requests = new Map<Request, { sentAt: number; answeredAt?: number }>();
  #startedAt = Date.now();
  #events = 0;
  #change = '';

  private constructor(
    readonly page: Page,
    private readonly edit: (things: Thing[]) => Thing[],
  ) {}

  /** It films every document that the page loads from now on. `edit` may drop or rename what it sees. */
  static async on(page: Page, edit = (things: Thing[]) => things, still?: Still): Promise<Camera> {
    const camera = new Camera(page, edit);
    camera.#followRequests();
    page.on('framedetached', (pane) => camera.#see(pane, [], Date.now()));
    await page.exposeBinding('__pdpkitFrame', ({ frame }, things: string, at: number) =>
      camera.#see(frame, JSON.parse(things) as Thing[], at),
    );
    await page.addInitScript(recorderScript(still));
    if (still) await camera.#stopWhenTold();
    return camera;
  }

  /** Also films the documents that are already open. */
  async join(): Promise<void> {
    await Promise.all(this.page.frames().map((pane) => pane.evaluate(recorderScript())));
    await this.#call('rest', 0);
  }

  /** Forgets the frames so far. */
  async beginScene(): Promise<void> {
    if (this.#panes.size > 0 && !this.isStopped && !this.#isAway) await this.#call('beginScene');
    this.frames = [];
    this.#startedAt = Date.now();
  }

  /** Resolves once the page has settled, or else to why it has not. */
  async settle(settling: Settling): Promise<string | undefined> {
    const { timeoutMs, skipMs, quietMs = QUIET_MS, expectsMore } = settling;
    const deadline = performance.now() + timeoutMs;
    let [skips, why] = [0, 'it drew no frame'];
    while (!this.isStopped) {
      if (performance.now() > deadline || this.page.isClosed()) return why;
      const awaited = this.#awaited(settling);
      if (awaited) {
        why = `it is still waiting for ${awaited.url().replace(/\?.*/s, '')}`;
        await sleep(5);
        continue;
      }
      // With its document held back, a page has nothing to show and nothing to run.
      if (this.#isAway) return undefined;
      // A 204 or a download leaves the empty page that a tab starts with, which has no recorder.
      if (this.#panes.size === 0 && this.page.url() === 'about:blank') return undefined;
      // What an answer brings is drawn in the next frame. The longer wait starts only after that.
      await this.#call('drawn');
      if (this.#awaited(settling)) continue;
      const events = this.#events;
      const rest = (await this.#call('rest', quietMs)) as Rest | undefined;
      if (events !== this.#events) why = this.#change;
      else if (rest?.isFading) why = 'an animation keeps starting';
      else if (!rest || rest.unanswered > this.#requests.size || (await expectsMore?.()))
        await sleep(5);
      else if (skips < MOST_SKIPS && (await this.skipTimers(skipMs))) skips += 1;
      else if (events === this.#events) break;
    }
    return undefined;
  }

  /** Whether there was a timer to run early. */
  async skipTimers(mostMs: number): Promise<boolean> {
    return !this.isStopped && !this.#isAway && (await this.#call('skipTimers', mostMs)) === true;
  }

  /** A JPEG in base64, or nothing if the page cannot be drawn. */
  async screenshot(): Promise<string | undefined> {
    const taken = this.page
      .context()
      .newCDPSession(this.page)
      .then((tools) => tools.send('Page.captureScreenshot', { format: 'jpeg', quality: 70 }));
    const tooLate = sleep(10 * CALL_MS, undefined, { ref: false });
    return (await Promise.race([taken.catch(() => undefined), tooLate]))?.data;
  }

  /** What is on screen now, with what `edit` has dropped. */
  get unedited(): Thing[] {
    return [...this.#panes.values()].flat();
  }

  /** Its next document has not begun to come. */
  get #isAway(): boolean {
    return [...this.#requests].some(
      ([request, { answeredAt }]) =>
        request.isNavigationRequest() && !request.frame().parentFrame() && !answeredAt,
    );
  }

  #awaited({ ignores }: Settling): Request | undefined {
    const now = performance.now();
    return [...this.#requests].find(([request, { sentAt, answeredAt = now }]) => {
      const mayNeverEnd = /^(fetch|xhr|other)$/.test(request.resourceType());
      return (
        !(mayNeverEnd && now - answeredAt > BODY_MS) && !ignores?.(request.url(), now - sentAt)
      );
    })?.[0];
  }

  /** Gives nothing if the page went away meanwhile. */
  #call(method: keyof Recorder, ms = 0): Promise<unknown> {
    const called = this.page.evaluate(`window.__pdpkitRecorder?.${method}(${ms})`);
    const tooLate = sleep(CALL_MS * (this.#requests.size > 0 ? 2 : 10), undefined, { ref: false });
    return Promise.race([called.catch(() => undefined), tooLate]);
  }

  #see(pane: Pane, seen: Thing[], at: number): void {
    this.#panes.set(pane, seen);
    const things = this.edit(this.unedited);
    if (JSON.stringify(things) === JSON.stringify(this.things)) return;
    const old = new Set(this.things.map(({ name }) => name));
    const added = things.find(({ name }) => !old.has(name));
    this.#note(added ? `it keeps changing, last to show "${added.name}"` : 'it keeps changing');
    this.things = things;
    this.frames.push({ things, atMs: Math.max(0, Math.round(at - this.#startedAt)) });
  }

  #note(change: string): void {
    this.#events += 1;
    this.#change = change;
  }

  #followRequests(): void {
    const { page } = this;
    const end = (request: Request): void => {
      if (this.#requests.delete(request))
        this.#note(`it keeps asking for ${request.url().replace(/\?.*/s, '')}`);
    };
    page.on('request', (request) => {
      if (/^(eventsource|media|ping)$/.test(request.resourceType())) return;
      this.#requests.set(request, { sentAt: performance.now() });
      this.#note(`it keeps asking for ${request.url().replace(/\?.*/s, '')}`);
    });
    page.on('response', (response) => {
      const request = response.request();
      const times = this.#requests.get(request);
      if (times) times.answeredAt = performance.now();
      // The requests of a document that is left may never be reported as ended.
      if (!request.isNavigationRequest()) return;
      for (const other of this.#requests.keys())
        if (other !== request && other.frame() === request.frame()) end(other);
    });
    page.on('requestfinished', end).on('requestfailed', end);
  }

  /** A frame may last for a sixtieth of a second, which is too short for a screenshot. */
  async #stopWhenTold(): Promise<void> {
    const tools = await this.page.context().newCDPSession(this.page);
    const stop = async (isOurs: boolean): Promise<void> => {
      if (isOurs) await tools.send('Emulation.setScriptExecutionDisabled', { value: true });
      await tools.send('Debugger.resume');
      this.isStopped ||= isOurs;
    };
    tools.on('Debugger.paused', ({ callFrames }) => {
      stop(callFrames[0]?.functionName === 'stopIfWanted').catch(() => undefined);
    });
    await tools.send('Debugger.enable');
  }
}
