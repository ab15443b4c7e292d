import { IamClient } from '@pdpkit/react';
import { describeClientContract } from '../../../server/src/testing/index.js';

describeClientContract({
  createClient: (config) => new IamClient(config),
  strict: true,
  tokens: true,
});
