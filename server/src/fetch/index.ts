// The entry `pdpkit/fetch`, which runs in a browser and in React Native too.
import { LocalPdp } from './local-pdp.js';
import { type PdpFetchOptions, readOptions } from './options.js';
import { readOutgoing } from './outgoing.js';
import { followRedirects } from './redirects.js';

export type { PdpFetchOptions };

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
    const read = readOutgoing(input, init);
    return followRedirects('then' in read ? await read : read, (hop) => pdp.exchange(hop));
  };
}
