// Lends `verify app` the parts of the emulator that it needs. The verifier itself, with its suites
// and drafts, is in contracts/src/verify/app/.
import type { Host } from '#contracts/verify/app/host.js';
import { DEMO_SOURCE, startEmulator } from '../emulator/emulator.js';
import { startIssuer } from '../identity/issuer.js';
import { loadPolicy } from '../policy/load-policy.js';
import { loadPolicyFile } from '../policy/policy-file.js';
import { parseUpstream } from '../settings/upstream-url.js';

export const host: Host = {
  readPolicy: (source) =>
    (typeof source === 'string' ? loadPolicyFile(source).policy : loadPolicy(source)).written,
  checkUpstream: parseUpstream,
  startEmulator,
  startIssuer,
  demoSource: DEMO_SOURCE,
};
