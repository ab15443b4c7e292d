import type { Outcome } from '../decision/failure.js';
import type { EvaluationRequest } from './evaluation-request.js';

/** Resolves to the outcome of each request, in order, and never rejects. */
type SendBatch = (requests: EvaluationRequest[], signal: AbortSignal) => Promise<Outcome[]>;

export interface Batcher {
  /** Sends the request with the others that are added before the batch leaves. */
  add(request: EvaluationRequest, signal?: AbortSignal): Promise<Outcome>;
  /** Calls off the requests that have not left yet. */
  cancel(): void;
}

interface Item {
  request: EvaluationRequest;
  /** Only its first call counts. */
  resolve(outcome?: Outcome): void;
  /** Set once it has left, to tell its batch that it is no longer wanted. */
  abandon?(): void;
}

/** @param lingerMs How long a batch waits for more. With 0, it leaves at the end of the turn. */
export function createBatcher(send: SendBatch, maxSize: number, lingerMs = 0): Batcher {
  const gathered = new Set<Item>();
  let timer: ReturnType<typeof setTimeout> | undefined;

  async function sendBatch(items: Item[]): Promise<void> {
    const controller = new AbortController();
    let wanted = items.length;
    for (const item of items) {
      item.abandon = () => {
        wanted -= 1;
        if (wanted === 0) controller.abort();
      };
    }
    const requests = items.map(({ request }) => request);
    const outcomes = await send(requests, controller.signal);
    items.forEach((item, index) => item.resolve(outcomes[index]));
  }

  function takeGathered(): Item[] {
    const items = [...gathered];
    gathered.clear();
    clearTimeout(timer);
    return items;
  }

  function flush(): void {
    const items = takeGathered();
    while (items.length > 0) void sendBatch(items.splice(0, maxSize));
  }

  return {
    add: (request, signal) =>
      new Promise((resolve) => {
        if (signal?.aborted) return resolve(undefined);
        const item: Item = { request, resolve };
        signal?.addEventListener('abort', () => {
          gathered.delete(item);
          if (gathered.size === 0) clearTimeout(timer);
          item.abandon?.();
          item.resolve();
        });
        gathered.add(item);
        if (gathered.size > 1) return;
        if (lingerMs > 0) timer = setTimeout(flush, lingerMs);
        else void Promise.resolve().then(flush);
      }),
    cancel: () => takeGathered().forEach((item) => item.resolve()),
  };
}
