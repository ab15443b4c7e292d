import { IamClient } from '@pdpkit/react';
import { AuthzenClient } from '@pdpkit/react/authzen';
import { describe } from 'vitest';
import { describeClientContract } from '../../../server/src/testing/index.js';

// The cases of one suite take turns, but one suite can run while the other waits.
describe.concurrent('IamClient', () => {
  describeClientContract({
    createClient: (config) => new IamClient(config),
    strict: true,
    tokens: true,
  });
});

describe.concurrent('AuthzenClient', () => {
  describeClientContract({
    createClient: (config) => new AuthzenClient(config),
    dialect: 'authzen',
    strict: true,
  });
});
