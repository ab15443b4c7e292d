import { IamClient, IamProvider, useCan, usePermission } from '@pdpkit/react';
import { describeHooksContract } from '../../../server/src/testing/index.js';

describeHooksContract({
  IamProvider,
  usePermission,
  useCan,
  createClient: (config) => new IamClient(config),
  strict: true,
});
