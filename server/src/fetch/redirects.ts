// Both ends of a redirect fault: where it leads, and following it as `fetch` does.
import { LRUCache } from 'lru-cache';
import type { Answer } from '../wire/answer.js';
import { resolveUrl } from './address.js';
import type { Outgoing } from './outgoing.js';
import { networkError } from './response-body.js';

/** The Fetch Standard's limit. */
const MOST_REDIRECTS = 20;
const MOST_PARKED = 1000;

/** Real answers, each at a path of its own. */
export class ParkedAnswers {
  readonly #answers = new LRUCache<string, Answer>({ max: MOST_PARKED });
  #count = 0;

  park(answer: Answer): string {
    this.#count += 1;
    const path = `/redirected/${this.#count}`;
    this.#answers.set(path, answer);
    return path;
  }

  at(path: string): Answer | undefined {
    return this.#answers.get(path);
  }
}

/** A 307 repeats the request. After any other redirect, a fetch asks with a GET. */
function redirected(request: Outgoing, status: number, location: string): Outgoing {
  const moved = { ...request, url: resolveUrl(location, request.url) };
  return status === 307 ? moved : { ...moved, method: 'GET', body: Buffer.alloc(0) };
}

export async function followRedirects(
  first: Outgoing,
  exchange: (request: Outgoing) => Promise<Response>,
): Promise<Response> {
  let request = first;
  for (let hops = 0; hops <= MOST_REDIRECTS; hops += 1) {
    const response = await exchange(request);
    const location = response.headers.get('location');
    if (location === null || first.redirect === 'manual') {
      // The constructor of a Response takes neither.
      const history = { url: { value: request.url }, redirected: { value: hops > 0 } };
      return Object.defineProperties(response, history);
    }
    if (first.redirect === 'error') throw networkError('The answer is a redirect.');
    request = redirected(request, response.status, location);
  }
  throw networkError('There were too many redirects.');
}
