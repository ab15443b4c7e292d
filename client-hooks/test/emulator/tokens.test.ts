import { expect, test } from 'vitest';
import { TOKEN_DEFECTS } from '../../../contracts/src/schemas/control.js';
import { TokenVerificationError } from '../../src/index.js';
import { emulator } from '../rigs/emulator.js';

const sandbox = emulator();
const verify = { audience: 'shop' };
const ADA = { subject: 'user:ada', audience: 'shop' };

const REASONS = {
  expired: '"exp"',
  'no-expiry': 'missing required "exp"',
  'not-yet-valid': '"nbf"',
  'wrong-audience': '"aud"',
  'wrong-issuer': '"iss"',
  'unknown-key': 'no applicable key',
  'bad-signature': 'signature verification failed',
  unsigned: '"alg"',
  'another-algorithm': '"alg"',
  delegated: '"act"',
};

test.each(TOKEN_DEFECTS)('a token with the defect %s is refused for it', async (defect) => {
  const { client, pdp } = await sandbox({ verify });
  expect(await client.verifyToken(await pdp.mintToken(ADA))).toMatchObject({ sub: 'ada' });
  const error = await client.verifyToken(await pdp.mintToken({ ...ADA, defect })).catch((e) => e);
  expect(error).toBeInstanceOf(TokenVerificationError);
  expect(error.reason).toContain(REASONS[defect]);
});

test('tokens from before and after a key rotation are both accepted', async () => {
  const { client, pdp } = await sandbox({ verify });
  const before = await pdp.mintToken(ADA);
  await client.verifyToken(before);
  await pdp.rotateKeys();
  for (const token of [await pdp.mintToken(ADA), before]) {
    expect(await client.verifyToken(token)).toMatchObject({ sub: 'ada' });
  }
});

test.each(['reset', 'hang', 'status-500-with-verdict', 'redirect-302', 'html-page'])(
  'a good token is refused when the keys meet %s',
  async (fault) => {
    const { client, pdp } = await sandbox(fault === 'hang' ? { timeoutMs: 200 } : {});
    await pdp.setFaults([{ fault, match: { route: 'jwks' } }]);
    const options = { ...verify, jwksUri: pdp.jwksUri };
    await expect(client.verifyToken(await pdp.mintToken(ADA), options)).rejects.toThrow(
      'jwks unreachable',
    );
  },
);
