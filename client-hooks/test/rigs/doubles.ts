import { vi } from 'vitest';
import { IamClient } from '../../src/index.js';

export const BASE_URL = 'https://iam.test/api/iam/v1';
export const ADA = { id: 'ada' };
export const VIEW = { subject: ADA, permission: 'shop:item.view' };

export const verdict = (fields = {}) => Response.json({ data: { allowed: true, ...fields } });

/** A client whose `fetch` answers with whatever `answer` returns. */
export function answeredBy(answer: (...request) => unknown = () => verdict(), config = {}) {
  const fetch = vi.fn(async (url, init) => answer(url, init));
  const onError = vi.fn();
  const client = new IamClient({ baseUrl: BASE_URL, fetch, onError, ...config });
  return { client, fetch, onError };
}

/** A client whose requests wait until the test answers them, and ignore their signal. */
export function answeredByHand(config = {}) {
  const requests = [];
  const rig = answeredBy(
    (_url, { body, signal }) =>
      new Promise((resolve, reject) => {
        requests.push({
          body: JSON.parse(body),
          signal,
          sentAt: Date.now(),
          // Not a Response, whose stream would take an unknown number of turns to read.
          answer: (fields = {}) =>
            resolve({ status: 200, json: async () => ({ allowed: true, ...fields }) }),
          refuse: (status, headers = {}) => resolve({ status, headers: new Headers(headers) }),
          fail: () => reject(new TypeError('fetch failed')),
        });
      }),
    { timeoutMs: 3_600_000, ...config },
  );
  return { ...rig, requests };
}
