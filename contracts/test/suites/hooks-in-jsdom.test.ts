// @vitest-environment jsdom
import * as hooks from '@pdpkit/react';
import { describeHooksContract } from 'pdpkit/vitest';

describeHooksContract({
  ...hooks,
  createClient: (config) => new hooks.IamClient(config),
  strict: true,
});
