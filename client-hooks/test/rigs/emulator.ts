import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
// The build, which would otherwise be compiled from its source once more for each React.
import { startPdp } from '../../../dist/lib/index.js';
import { AuthzenClient } from '../../src/authzen.js';
import { IamClient } from '../../src/index.js';

export const SHOP_POLICY = fileURLToPath(
  new URL('../../../examples/shop.policy.yaml', import.meta.url),
);

/** So long that only a request that is meant to time out does, however busy the machine. */
export const PATIENT_MS = 60_000;

/** Runs an emulator for the test file, and gives a function that opens a sandbox for one test. */
export function emulator(options = {}) {
  const Client = options.dialect === 'authzen' ? AuthzenClient : IamClient;
  let root;
  beforeAll(async () => {
    root = await startPdp({ policy: SHOP_POLICY, port: 0, ...options });
  });
  afterAll(() => root?.close());

  return async (config = {}) => {
    const pdp = await root.createSandbox();
    onTestFinished(() => pdp.close());
    const errors = [];
    const onError = (error) => errors.push(error);
    return {
      pdp,
      errors,
      client: new Client({ baseUrl: pdp.baseUrl, timeoutMs: PATIENT_MS, onError, ...config }),
      requests: async (filter = {}) => (await pdp.journal({ route: 'check', ...filter })).entries,
      arrived: (count, filter = {}) =>
        pdp.waitForRequests(count, { route: 'check', waitMs: PATIENT_MS, ...filter }),
    };
  };
}
