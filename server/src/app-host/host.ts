// Lends `verify app` the parts of the emulator that it needs. The verifier itself, with its suites
// and drafts, is in contracts/src/verify/app/.
import { connectPdp } from '#contracts/control/client.js';
import type { Host } from '#contracts/verify/app/host.js';
import { DEMO_SOURCE, startEmulator } from '../emulator/emulator.js';
import { startIssuer } from '../identity/issuer.js';
import { loadPolicy } from '../policy/load-policy.js';
import { loadPolicyFile } from '../policy/policy-file.js';
import { parseUpstream } from '../settings/upstream-url.js';
import { withDirectControl } from './direct-control.js';

export const host: Host = {
  readPolicy: (source) =>
    (typeof source === 'string' ? loadPolicyFile(source).policy : loadPolicy(source)).written,
  checkUpstream: parseUpstream,
  async startEmulator(options) {
    const { url, certificate, close, sandboxes } = await startEmulator(options);
    const overHttp = connectPdp(url, { dialect: options.dialect, certificate });
    return { pdp: withDirectControl(overHttp, sandboxes.root), certificate, close };
  },
  startIssuer,
  demoSource: DEMO_SOURCE,
};
