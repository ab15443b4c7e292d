import { failure, toFailure } from '../decision/failure.js';
import { need } from '../need.js';
import { FIRST_ASK, type Rank, type RequestOptions, RETRY } from '../query/request-options.js';
import { type Countdown, now, startCountdown } from '../stopwatch.js';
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

export interface Transport {
  /** Never rejects. Resolves to undefined if the request was called off. */
  (request: PdpRequest): Promise<Answer | undefined>;
  /** A new subject ends the wait after a 429. One request then finds out if the limit still holds. */
  signIn(subject: string): void;
}

let keysMade = 0;

function isAnswered(answer: Answer): boolean {
  const reason = answer.error?.reason;
  return reason !== 'network' && reason !== 'timeout';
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
  const queue = createRequestQueue(maxConcurrent, deadlineMs + 500);
  /** What is left of a 429's `Retry-After`. A rate limit is on the caller, whatever it asks. */
  let pauseEndsIn: Countdown = () => 0;
  let signedIn: string | undefined;

  async function exchange(request: PdpRequest, signal: AbortSignal): Promise<Answer | undefined> {
    const { url, body, cache, rank, noKey } = request;
    const headers: Record<string, string> = { Accept: 'application/json' };
    if (body) {
      const bearer = typeof token === 'function' ? await token() : token;
      if (signal.aborted) return;
      if (bearer) headers.Authorization = `Bearer ${bearer}`;
      headers['Content-Type'] = 'application/json';
      // It has to be unique, not secret, and React Native has no `crypto`.
      if (!noKey) headers['Idempotency-Key'] = `${Date.now()}-${keysMade++}-${Math.random()}`;
    }
    if (rank && pauseEndsIn() > 0) {
      const details = { status: 429, retryAfterMs: pauseEndsIn() };
      return { error: failure('status', `${url} said to wait`, details) };
    }

    const send = customFetch ?? globalThis.fetch;
    need(send, 'fetch is missing, and', 'a global or an option');
    const askedAt = now();
    const response = await send(url, {
      method: body ? 'POST' : 'GET',
      headers,
      body,
      signal,
      cache,
      redirect: 'manual',
    });
    const answer = await readAnswer(response, url, askedAt);
    const { status, retryAfterMs = 0 } = answer.error ?? {};
    if (body && !signal.aborted && status === 429 && retryAfterMs > pauseEndsIn()) {
      pauseEndsIn = startCountdown(retryAfterMs);
    }
    return answer;
  }

  // Settles by itself rather than through the signal, which a custom `fetch` may ignore.
  const attempt = (request: PdpRequest, rank?: Rank): Promise<Answer | undefined> =>
    new Promise((resolve) => {
      const { url, signal } = request;
      const controller = new AbortController();
      let timer: ReturnType<typeof setTimeout> | undefined;
      const settle = (answer?: Answer): void => {
        clearTimeout(timer);
        inFlight.delete(cancel);
        leaveQueue(answer && isAnswered(answer));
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
      // A request in the background can wait for its turn, since no hook is Loading for it.
      const leaveQueue = queue.add(send, rank, request.rank === FIRST_ASK ? timeOut : undefined);
      signal?.addEventListener('abort', cancel);
      // A GET fetches signing keys, which `invalidate` has no reason to call off.
      if (request.body) inFlight.add(cancel);
    });

  const transport: Transport = async (request) => {
    let { rank } = request;
    for (let retriesLeft = retries; !request.signal?.aborted; retriesLeft--) {
      const answer = await attempt(request, rank);
      if (!answer || isAnswered(answer) || retriesLeft < 1) return answer;
      rank &&= RETRY;
    }
  };
  transport.signIn = (subject) => {
    if (signedIn && signedIn !== subject && pauseEndsIn() > 0) {
      pauseEndsIn = () => 0;
      queue.narrow();
    }
    signedIn = subject;
  };
  return transport;
}
