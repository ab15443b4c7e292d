import { IamClient } from '@pdpkit/react';
import { AuthzenClient } from '@pdpkit/react/authzen';
import { describeClientContract } from '../../../server/src/testing/index.js';

describeClientContract({
  createClient: (config) => new IamClient(config),
  strict: true,
  tokens: true,
});

describeClientContract({
  createClient: (config) => new AuthzenClient(config),
  dialect: 'authzen',
  strict: true,
});
