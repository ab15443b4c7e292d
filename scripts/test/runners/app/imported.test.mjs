import { IamClient, IamProvider, usePermission } from '@pdpkit/react';
import { describeHooksContract } from 'pdpkit/jest';
import client from './client.cjs';

describeHooksContract({
  IamProvider,
  usePermission,
  createClient: (config) => new IamClient({ ...config, fetch: client.post }),
  only: 'verdict/granted',
});
