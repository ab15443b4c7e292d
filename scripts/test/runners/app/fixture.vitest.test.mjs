import { expect, test } from 'pdpkit/vitest';
import { can } from './client.cjs';

const grantingBo = { policy: { grants: [{ subject: 'user:bo', permission: 'view' }] } };
const granted = async (pdp) => ({ ada: await can(pdp, 'ada'), bo: await can(pdp, 'bo') });

const withOptions = test.extend({ pdpOptions: grantingBo });
const sibling = test.extend({ answers: async ({ pdp }, use) => use(await granted(pdp)) });
const child = withOptions.extend({ other: 1 });
const optionsLast = sibling.extend({ pdpOptions: grantingBo });
const computed = test
  .extend({ options: grantingBo })
  .extend({ pdpOptions: ({ options }, use) => use(options) });

test('the default is ./pdp.yaml, and the matchers work', async ({ pdp }) => {
  expect(await granted(pdp)).toEqual({ ada: true, bo: false });
  await expect(pdp).toHaveBeenAskedTimes(1, { subject: 'ada', permission: expect.any(String) });
});

for (const [name, extended] of Object.entries({ withOptions, child, computed })) {
  extended(`pdpOptions count in ${name}`, async ({ pdp }) => {
    expect(await granted(pdp)).toEqual({ ada: false, bo: true });
  });
}

sibling("another extension's pdpOptions do not leak", ({ answers }) => {
  expect(answers).toEqual({ ada: true, bo: false });
});

optionsLast('pdpOptions reach a fixture that was defined before them', ({ answers }) => {
  expect(answers).toEqual({ ada: false, bo: true });
});
