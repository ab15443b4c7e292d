const { IamProvider, usePermission } = require('@pdpkit/react');
const { AuthzenClient } = require('@pdpkit/react/authzen');
const { describeHooksContract } = require('pdpkit/jest');
const { post } = require('./client.cjs');

describeHooksContract({
  dialect: 'authzen',
  IamProvider,
  usePermission,
  createClient: (config) => new AuthzenClient({ ...config, fetch: globalThis.fetch ?? post }),
  only: [
    'verdict/granted',
    'verdict/use-can',
    'lifecycle/server-render',
    'lifecycle/hydration',
    'lifecycle/rows-organization',
    'lifecycle/unsendable-map',
    'fault/item-missing',
  ],
});
