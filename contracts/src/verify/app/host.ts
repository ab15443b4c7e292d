// What `verify app` needs from the emulator's side. `server/src/app-host/` provides it, since this
// part of the project does not import that one.
import type { Pdp } from '../../control/client.js';
import type { Document } from '../../documents/document.js';
import type { DialectName } from '../../schemas/dialects.js';
import type { Policy } from '../../schemas/policy.js';

export interface Issuer {
  url: string;
  jwksUrl: string;
  sign(claims: Record<string, unknown>): Promise<string>;
  close(): Promise<void>;
}

export interface Host {
  /** Reads a policy from a path or from a part of the suite. It throws on a mistake. */
  readPolicy(source: string | Document): Policy;
  checkUpstream(url: string, dialect: DialectName): void;
  startEmulator(options: {
    dialect: DialectName;
    policy: Policy;
    upstream: string | undefined;
    tls: string | undefined;
  }): Promise<{ pdp: Pdp; certificate: string | undefined; close(): Promise<void> }>;
  startIssuer(): Promise<Issuer>;
  /** What an emulator that was given no policy names as its policy's source. */
  demoSource: string;
}
