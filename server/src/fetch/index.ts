// The entry `pdpkit/fetch`, which runs in a browser too.
import { LocalPdp } from './local-pdp.js';
import { type PdpFetchOptions, readOptions } from './options.js';
import { followRedirects } from './redirects.js';

export type { PdpFetchOptions };

type FetchInput = Parameters<typeof fetch>[0];

function isRequest(input: FetchInput): input is Request {
  return typeof input === 'object' && 'url' in input;
}

/** Outside a page there is nothing that a path could be relative to, and any origin will do. */
function absolute(url: string | URL): URL {
  const { location } = globalThis as { location?: { href: string } };
  const isOnWeb = location?.href.startsWith('http');
  return new URL(String(url), isOnWeb ? location?.href : 'http://localhost');
}

/**
 * Gives a `fetch` that answers the decision routes of every dialect from the policy, at any origin.
 * It never touches the network. It throws at once on a mistake in the policy or the fault rules.
 *
 * @example
 * const fetch = createPdpFetch({ policy, faults: [{ fault: 'status-503', times: 1 }] });
 * const client = new IamClient({ baseUrl: 'https://pdp.test/api/iam/v1', fetch });
 */
export function createPdpFetch(options: PdpFetchOptions): typeof fetch {
  const { policy, faults } = readOptions(options);
  const pdp = new LocalPdp(policy, faults);

  return async (input, init) => {
    const inherited = isRequest(input) ? input.signal : undefined;
    const signal = (init?.signal === undefined ? inherited : init.signal) ?? undefined;
    // The signal is kept apart, since Node's Request refuses one that jsdom made.
    const request = new Request(isRequest(input) ? input : absolute(input), {
      ...init,
      signal: null,
    });
    return followRedirects(request, (hop) => pdp.exchange(hop, signal));
  };
}
