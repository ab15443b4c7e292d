import { failure, toFailure } from '../decision/failure.js';
import { need } from '../need.js';
import type { IamClientConfig } from './config.js';
import { type Answer, readAnswer } from './read-answer.js';

/** POSTs `body` with the client's token, or without a body GETs anonymously. Never rejects. */
export type Transport = (url: string, body?: string, signal?: AbortSignal) => Promise<Answer>;

/** A longer delay overflows, and the timer fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

let keysMade = 0;

/** It has to be unique, not secret, and React Native has no `crypto`. */
function idempotencyKey(): string {
  return `${Date.now()}-${keysMade++}-${Math.random()}`;
}

export function createTransport(config: IamClientConfig): Transport {
  const { token, timeoutMs = 2000, retries = 0, fetch: customFetch } = config;
  need(timeoutMs > 0, 'timeoutMs', 'a positive number');
  need(Number.isFinite(retries), 'retries', 'a number');

  async function exchange(
    url: string,
    body: string | undefined,
    signal: AbortSignal,
  ): Promise<Answer> {
    const headers: Record<string, string> = { Accept: 'application/json' };
    if (body) {
      const bearer = typeof token === 'function' ? await token() : token;
      if (signal.aborted) throw new Error('aborted');
      if (bearer) headers.Authorization = `Bearer ${bearer}`;
      headers['Content-Type'] = 'application/json';
      headers['Idempotency-Key'] = idempotencyKey();
    }
    const method = body ? 'POST' : 'GET';
    const send = customFetch ?? fetch;
    return readAnswer(await send(url, { method, headers, body, signal, redirect: 'manual' }), url);
  }

  // Settles by itself rather than through the signal, which a custom `fetch` may ignore.
  const attempt: Transport = (url, body, signal) =>
    new Promise((resolve) => {
      const controller = new AbortController();
      const settle = (answer: Answer): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', cancel);
        resolve(answer);
        if (answer.error) controller.abort();
      };
      const cancel = (): void => settle({ error: failure('network', 'aborted') });
      const timer = setTimeout(
        () => settle({ error: failure('timeout', `${url} took over ${timeoutMs} ms`) }),
        Math.min(timeoutMs, LONGEST_TIMER_MS),
      );
      signal?.addEventListener('abort', cancel);
      exchange(url, body, controller.signal).then(settle, (cause: unknown) =>
        settle({ error: toFailure('network', cause) }),
      );
    });

  return async (url, body, signal) => {
    for (let retriesLeft = retries; ; retriesLeft--) {
      const answer = await attempt(url, body, signal);
      const reason = answer.error?.reason;
      const unanswered = reason === 'network' || reason === 'timeout';
      if (!unanswered || retriesLeft < 1 || signal?.aborted) return answer;
    }
  };
}
