import { expect, test } from 'vitest';
import { bearer, send } from '../../../server/test/emulator.js';
import { shopsForFile } from './stage.js';

const start = shopsForFile();
const as = (user, token?) => ({ 'x-shop-user': user, ...(token && bearer(token)) });
const idsIn = async (shop) => (await send('GET', `${shop.url}/api/items`)).json.map(({ id }) => id);

test("the server deletes only with a grant, at the level of the user's own valid token", async () => {
  // The emulator believes any level here, as production does.
  const { pdp, shop } = await start({ verifyAal: false });
  const token = (subject, more?) => pdp.mintToken({ subject, aal: 'aal2', ...more });
  const remove = async (id, headers) =>
    (await send('DELETE', `${shop.url}/api/items/${id}`, undefined, headers)).status;

  expect(await remove('8', {})).toBe(401);
  expect(await remove('8', as('ada'))).toBe(403);
  expect(await remove('8', as('bo', await token('user:bo')))).toBe(403);
  expect(await remove('8', as('ada', await token('user:bo')))).toBe(403);
  expect(await remove('8', as('ada', await token('service:ada')))).toBe(403);
  for (const defect of ['expired', 'bad-signature', 'wrong-audience', 'unsigned']) {
    expect(await remove('8', as('ada', await token('user:ada', { defect })))).toBe(403);
  }
  const verified = as('ada', await token('user:ada'));
  expect(await remove('archive', verified)).toBe(403);
  await pdp.setFaults([{ fault: 'status-500-with-verdict', times: 1 }]);
  expect(await remove('8', verified)).toBe(403);
  expect(await idsIn(shop)).toEqual(['7', '8', '9', 'archive']);

  expect(await remove('8', verified)).toBe(200);
  expect(await idsIn(shop)).toEqual(['7', '9', 'archive']);
});
