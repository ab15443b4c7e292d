// Runs inside the page, and reports each frame that differs from the last. Its functions are sent
// there as text, so they can use nothing from outside themselves.
import type { Thing } from './film.js';

export interface Rest {
  isFading: boolean;
  /** How many of its requests have no answer yet. The kit may not have heard of the latest. */
  unanswered: number;
}

/** What the recorder offers to the kit, as `window.__pdpkitRecorder`. */
export interface Recorder {
  /** Resolves after this long, a moment with no work to do, and at least two frames. */
  rest(ms: number): Promise<Rest>;
  /** Waits until what the page has done so far is drawn. */
  drawn(): Promise<void>;
  /** Runs its timers early, one in each frame, until one has an effect or the clock is this far ahead. False if there was none. */
  skipTimers(mostMs: number): Promise<boolean>;
  /** Skipping starts from nothing again. */
  beginScene(): void;
}

/** The frame to stop in: the first that has all of `marked` and `beside`, each as often as it is named. */
export interface Still {
  marked: Thing[];
  beside: Thing[];
}

type Sighting = Thing & { element: Element };

function look(): Sighting[] {
  const CONTROLS =
    'a[href],button,input,select,textarea,summary,[contenteditable=""],[contenteditable=true]';
  const ROLES =
    /^(button|link|menuitem\w*|tab|switch|checkbox|radio|option|textbox|combobox|slider)$/;
  const BUTTONS = /^(button|submit|reset|image)$/;
  const found: Sighting[] = [];
  const range = document.createRange();
  const tidy = (text?: string | null): string => (text ?? '').replace(/\s+/g, ' ').trim();

  function roleOf(element: Element, looksClickable: boolean): string | undefined {
    const given = element.getAttribute('role') ?? '';
    if (ROLES.test(given)) return given;
    if (!element.matches(CONTROLS)) return looksClickable ? 'button' : undefined;
    if (element instanceof HTMLInputElement && BUTTONS.test(element.type)) return 'button';
    return { a: 'link', button: 'button', summary: 'button' }[element.localName] ?? 'field';
  }

  function nameOf(element: Element): string {
    const { labels, type, value, innerText } = element as HTMLInputElement;
    const isField = element.matches('input,select,textarea,[contenteditable]');
    const host = (element.getRootNode() as Partial<ShadowRoot>).host;
    const inner = element.querySelector('[aria-label],[alt],use');
    const names = [
      element.getAttribute('aria-label'),
      isField ? (BUTTONS.test(type) ? value : labels?.[0]?.innerText) : innerText,
      ...['title', 'alt', 'placeholder', 'name'].map((name) => element.getAttribute(name)),
      ...['aria-label', 'alt', 'href'].map((name) => inner?.getAttribute(name)),
      !isField && (tidy(element.textContent) || host?.textContent),
    ];
    return names.map((name) => tidy(name || '')).find(Boolean) ?? '';
  }

  /** A field shows its value, and any other element the text that is directly in it. */
  function textOf(element: Element, children: Node[]): string {
    if (element instanceof HTMLSelectElement) return element.selectedOptions[0]?.text ?? '';
    if (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement)
      return /^(password|checkbox|radio)$/.test(element.type) ? '' : element.value;
    const isDrawn = (node: Node): boolean => {
      range.selectNodeContents(node);
      return !node.nodeValue?.trim() || range.getClientRects().length > 0;
    };
    const isFolded = element instanceof HTMLDetailsElement && !element.open;
    const texts = children.filter((node) => node instanceof Text && !isFolded && isDrawn(node));
    return texts.map(({ nodeValue }) => nodeValue).join('');
  }

  function visit(element: Element, outer: { isOff: boolean; cursor: string }): void {
    const { display, opacity, overflow, visibility, cursor, pointerEvents } =
      getComputedStyle(element);
    if (display !== 'contents') {
      if (opacity === '0' || !element.checkVisibility()) return;
      const isClipped = overflow !== 'visible' && !element.matches('html,body');
      const box = isClipped ? element.getBoundingClientRect() : undefined;
      if (box && Math.min(box.width, box.height) <= 1) return;
    }
    const isOff =
      outer.isOff ||
      element.matches('[inert],[aria-disabled=true],:is(button,input,select,textarea):disabled');
    const slotted = element instanceof HTMLSlotElement ? element.assignedNodes() : [];
    const children = slotted.length > 0 ? slotted : [...(element.shadowRoot ?? element).childNodes];
    if (visibility === 'visible') {
      const role = roleOf(element, cursor === 'pointer' && outer.cursor !== 'pointer');
      const isUsable =
        !isOff && pointerEvents !== 'none' && !element.matches(':disabled,[readonly]');
      if (role && isUsable) found.push({ role, name: nameOf(element), element });
      if (element instanceof HTMLImageElement) {
        const name = tidy(element.alt) || (element.getAttribute('src') ?? '').slice(0, 200);
        found.push({ role: 'image', name, element });
      }
      const name = tidy(textOf(element, children));
      if (name) found.push({ role: 'text', name, element });
    }
    for (const child of children) if (child instanceof Element) visit(child, { isOff, cursor });
  }

  if (document.body) visit(document.documentElement, { isOff: false, cursor: '' });
  return found;
}

/** Lets the page's timers run early, so that a retry or a deadline costs the run no time. */
function takeOverTimers(): Pick<Recorder, 'beginScene'> & { skipTimer(mostMs: number): boolean } {
  const [set, clear, { now: dateNow }] = [window.setTimeout, window.clearTimeout, Date];
  const realNow = performance.now.bind(performance);
  const timers = new Map<number, { dueAt: number; run(): void }>();
  let [aheadMs, aheadAtStart] = [0, 0];
  const now = (): number => realNow() + aheadMs;

  function setTimer(handler: TimerHandler, ms?: number, ...values: unknown[]): number {
    if (typeof handler !== 'function') return set(handler, ms);
    const run = (): void => {
      timers.delete(id);
      handler.apply(window, values);
    };
    const id = set(run, ms);
    timers.set(id, { dueAt: now() + (Number(ms) || 0), run });
    return id;
  }
  function clearTimer(id?: number): void {
    timers.delete(Number(id));
    clear(id);
  }
  Object.assign(window, {
    setTimeout: setTimer,
    clearTimeout: clearTimer,
    clearInterval: clearTimer,
  });
  performance.now = now;
  Date.now = () => dateNow() + Math.round(aheadMs);
  AbortSignal.timeout = (ms) => {
    const controller = new AbortController();
    setTimer(() => controller.abort(new DOMException('signal timed out', 'TimeoutError')), ms);
    return controller.signal;
  };

  return {
    beginScene: () => void (aheadAtStart = aheadMs),
    skipTimer(mostMs) {
      const [next] = [...timers].sort(([, a], [, b]) => a.dueAt - b.dueAt);
      if (!next) return false;
      const [id, { dueAt, run }] = next;
      const leftMs = Math.max(0, dueAt - now());
      if (aheadMs - aheadAtStart + leftMs > mostMs) return false;
      aheadMs += leftMs;
      clearTimer(id);
      set(run);
      return true;
    },
  };
}

function record(see: typeof look, takeOver: typeof takeOverTimers, still: Still | null): void {
  if ('__pdpkitRecorder' in window) return;
  const [later, nextFrame] = [window.setTimeout, window.requestAnimationFrame];
  let last: string | undefined;

  function stopIfWanted(seen: Sighting[], { marked, beside }: Still): void {
    const like = <T extends Thing>(all: T[], { role, name }: Thing): T[] =>
      all.filter((other) => other.role === role && other.name === name);
    const has = (wanted: Thing[]): boolean =>
      wanted.every((thing) => like(seen, thing).length >= like(wanted, thing).length);
    if (!has(marked) || !has(beside)) return;
    const elements = marked.flatMap((thing) => like(seen, thing)).map(({ element }) => element);
    for (const { style } of elements as HTMLElement[]) {
      style.setProperty('outline', '3px solid #e5202b', 'important');
      style.setProperty('outline-offset', '3px', 'important');
    }
    elements[0]?.scrollIntoView({ block: 'nearest', behavior: 'instant' });
    still = null;
    // The camera turns the page's scripts off while it waits here.
    // eslint-disable-next-line no-debugger
    debugger;
  }

  // A resize observer is called after the page's own frame callbacks, and right before the paint.
  const beforePaint = new ResizeObserver(() => {
    const seen = see();
    const things = JSON.stringify(seen, ['role', 'name']);
    if (things !== last)
      Reflect.get(window, '__pdpkitFrame')(things, performance.timeOrigin + realNow());
    last = things;
    if (still) stopIfWanted(seen, still);
  });
  const realNow = performance.now.bind(performance);
  function eachFrame(): void {
    nextFrame(eachFrame);
    beforePaint.disconnect();
    if (document.documentElement) beforePaint.observe(document.documentElement);
  }
  nextFrame(eachFrame);

  let unanswered = 0;
  const [realFetch, { send }] = [window.fetch, XMLHttpRequest.prototype];
  window.fetch = (...given) => {
    unanswered += 1;
    return realFetch(...given).finally(() => (unanswered -= 1));
  };
  XMLHttpRequest.prototype.send = function (body) {
    send.call(this, body);
    if (this.readyState === this.DONE) return;
    unanswered += 1;
    this.addEventListener('loadend', () => (unanswered -= 1), { once: true });
  };

  const { beginScene, skipTimer } = takeOver();
  const drawn = (): Promise<void> => new Promise((done) => nextFrame(() => later(done)));
  const recorder: Recorder = {
    beginScene,
    drawn,
    async skipTimers(mostMs) {
      const [before, waiting] = [last, unanswered];
      let count = 0;
      // A timer may set itself again and again.
      for (
        ;
        count < 20 && last === before && unanswered === waiting && skipTimer(mostMs);
        count += 1
      )
        await drawn();
      return count > 0;
    },
    async rest(ms) {
      await Promise.all([drawn(), new Promise((done) => later(done, ms))]);
      if ('requestIdleCallback' in window)
        await new Promise((done) => requestIdleCallback(done, { timeout: 200 }));
      await drawn();
      // A fade ends in another view. A spinner, or a bar that runs for seconds, does not.
      const isFading = ({ playState, effect }: Animation): boolean =>
        playState === 'running' && Number(effect?.getComputedTiming().endTime) <= 2000;
      return { isFading: document.getAnimations().some(isFading), unanswered };
    },
  };
  Object.defineProperty(window, '__pdpkitRecorder', { value: recorder });
}

export function recorderScript(still?: Still): string {
  // Some compilers wrap each function in a call of `__name`, which the page does not have.
  return `{ const __name = (named) => named; (${record})(${look}, ${takeOverTimers}, ${JSON.stringify(still ?? null)}); }`;
}
