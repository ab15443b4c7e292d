const { expect, test } = require('@jest/globals');
const { IamClient } = require('@pdpkit/react');
const { startPdp } = require('pdpkit');
const { Platform } = require('react-native');

test('React Native and jose both load', async () => {
  const pdp = await startPdp({ policy: 'pdp.yaml' });
  try {
    const token = await pdp.mintToken({ subject: 'user:ada', audience: 'shop' });
    const client = new IamClient({ baseUrl: pdp.baseUrl, timeoutMs: 60_000 });
    const { sub } = await client.verifyToken(token, { audience: 'shop' });
    expect([sub, Platform.OS]).toEqual(['ada', 'ios']);
  } finally {
    await pdp.close();
  }
}, 120_000);
