// @vitest-environment jsdom
import * as hooks from '@pdpkit/react';
import { describeClientContract, describeHooksContract } from 'pdpkit/vitest';

describeHooksContract({
  ...hooks,
  createClient: (config) => new hooks.IamClient(config),
  strict: true,
});

// The emulator signs this token with bytes, which jsdom makes in another realm.
describeClientContract({
  createClient: (config) => new hooks.IamClient(config),
  tokens: true,
  only: 'token/another-algorithm',
});
