import { existsSync } from 'node:fs';
import { packageFile } from '#contracts/documents/package-files.js';

/** The policy file to use when none is named. Undefined means the demo policy. */
export function defaultPolicyPath(): string | undefined {
  return process.env.PDPKIT_POLICY || (existsSync('pdp.yaml') ? 'pdp.yaml' : undefined);
}

export function demoPolicyPath(): string {
  return packageFile('examples/shop.policy.yaml');
}
