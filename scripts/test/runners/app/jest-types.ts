// Compiled, and never run.
import { expect as importedExpect } from '@jest/globals';
import { startPdp } from 'pdpkit';
import { connectPdp } from 'pdpkit/contracts';
import { createPdpFetch } from 'pdpkit/fetch';
import { describeHooksContract, matchers } from 'pdpkit/jest';

expect.extend(matchers);
importedExpect.extend(matchers);
globalThis.fetch = createPdpFetch({ policy: {}, faults: [{ fault: 'hang' }] });

describeHooksContract({
  dialect: 'cerbos',
  IamProvider: () => null,
  usePermission: () => ({ allowed: false, loading: true }),
  createClient: ({ baseUrl }) => ({ baseUrl }),
});

test('the matchers have types', async () => {
  const pdp = connectPdp((await startPdp()).url);
  await expect(pdp).not.toHaveBeenAsked({ subject: 'ada', permission: expect.any(String) });
  await importedExpect(pdp).toHaveBeenAskedTimes(1, { subject: importedExpect.any(String) });
  // @ts-expect-error There is no such outcome.
  await expect(pdp).toHaveBeenAsked({ outcome: 'allowed' });
});
