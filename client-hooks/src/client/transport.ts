import { failure, toFailure } from '../decision/failure.js';
import { need } from '../need.js';
import type { RequestOptions } from '../query/request-options.js';
import { type Countdown, startCountdown } from '../stopwatch.js';
import type { IamClientConfig } from './config.js';
import { type Answer, readAnswer } from './read-answer.js';
import { createRequestQueue } from './request-queue.js';

export interface PdpRequest extends RequestOptions {
  url: string;
  /** POSTed with the client's token. Without one, the request is an anonymous GET. */
  body?: string;
  /** Leave out the `Idempotency-Key`, which only Laravel IAM requires. */
  noKey?: boolean;
  /** How to use the browser's HTTP cache. */
  cache?: RequestCache;
}

/** Never rejects. Resolves to undefined if the request was called off. */
export type Transport = (request: PdpRequest) => Promise<Answer | undefined>;

let keysMade = 0;

/** It has to be unique, not secret, and React Native has no `crypto`. */
function idempotencyKey(): string {
  return `${Date.now()}-${keysMade++}-${Math.random()}`;
}

function isAnswered(answer?: Answer): boolean {
  const reason = answer?.error?.reason;
  return !!answer && reason !== 'network' && reason !== 'timeout';
}

/** @param inFlight Is kept filled with a function for each POST, which calls it off. */
export function createTransport(config: IamClientConfig, inFlight: Set<() => void>): Transport {
  const { token, timeoutMs = 2000, retries = 0, maxConcurrent = 6, fetch: customFetch } = config;
  need(timeoutMs > 0, 'timeoutMs', 'a positive number');
  need(maxConcurrent > 0, 'maxConcurrent', 'a positive number');
  need(Number.isFinite(retries), 'retries', 'a number');
  // A delay of 2^31 ms overflows, and the timer fires at once.
  const deadlineMs = Math.min(timeoutMs, 2e9);
  // After the open requests have timed out, the next in line get half a second to be answered.
  const enqueue = createRequestQueue(maxConcurrent, deadlineMs + 500);
  /** What is left of a 429's `Retry-After`. A rate limit is on the caller, whatever it asks. */
  let pauseEndsIn: Countdown = () => 0;

  async function exchange(request: PdpRequest, signal: AbortSignal): Promise<Answer | undefined> {
    const { url, body, cache, forHook, noKey } = request;
    const headers: Record<string, string> = { Accept: 'application/json' };
    if (body) {
      const bearer = typeof token === 'function' ? await token() : token;
      if (signal.aborted) return;
      if (bearer) headers.Authorization = `Bearer ${bearer}`;
      headers['Content-Type'] = 'application/json';
      if (!noKey) headers['Idempotency-Key'] = idempotencyKey();
    }
    if (forHook && pauseEndsIn() > 0) {
      const details = { status: 429, retryAfterMs: pauseEndsIn() };
      return { error: failure('status', `${url} said to wait`, details) };
    }

    const send = customFetch ?? globalThis.fetch;
    need(send, 'fetch is missing, and', 'a global or an option');
    const method = body ? 'POST' : 'GET';
    const response = await send(url, { method, headers, body, signal, cache, redirect: 'manual' });
    const answer = await readAnswer(response, url);
    const { status, retryAfterMs = 0 } = answer.error ?? {};
    if (body && status === 429 && retryAfterMs > pauseEndsIn()) {
      pauseEndsIn = startCountdown(retryAfterMs);
    }
    return answer;
  }

  // Settles by itself rather than through the signal, which a custom `fetch` may ignore.
  const attempt: Transport = (request) =>
    new Promise((resolve) => {
      const { url, signal, forHook } = request;
      const controller = new AbortController();
      let timer: ReturnType<typeof setTimeout> | undefined;
      const settle = (answer?: Answer): void => {
        clearTimeout(timer);
        inFlight.delete(cancel);
        leaveQueue(isAnswered(answer));
        resolve(answer);
        if (!answer || answer.error) controller.abort();
      };
      const cancel = (): void => settle();
      const timeOut = (): void =>
        settle({ error: failure('timeout', `${url} took over ${timeoutMs} ms`) });
      const send = (): void => {
        timer = setTimeout(timeOut, deadlineMs);
        exchange(request, controller.signal).then(settle, (cause: unknown) =>
          settle({ error: toFailure('network', cause) }),
        );
      };
      const leaveQueue = enqueue(send, forHook ? timeOut : undefined);
      signal?.addEventListener('abort', cancel);
      // A GET is for keys, which have nothing to do with anyone's rights.
      if (request.body) inFlight.add(cancel);
    });

  return async (request) => {
    for (let retriesLeft = retries; !request.signal?.aborted; retriesLeft--) {
      const answer = await attempt(request);
      if (!answer || isAnswered(answer) || retriesLeft < 1) return answer;
    }
  };
}
