export interface VerifyOptions {
  /** Default: the origin of the client's base URL. */
  issuer?: string | undefined;
  /** Required, here or in the client's `verify`. */
  audience?: string | string[] | undefined;
  /** Default: `/.well-known/jwks.json` at the origin of the client's base URL. */
  jwksUri?: string | undefined;
}

/** The claims of a verified token. */
export interface Claims {
  iss?: string;
  sub?: string;
  aud?: string | string[];
  exp?: number;
  nbf?: number;
  iat?: number;
  jti?: string;
  scope?: string;
  org?: string;
  client_id?: string;
  sid?: string;
  acr?: string;
  [claim: string]: unknown;
}

/** The only error that `verifyToken` throws. */
export class TokenVerificationError extends Error {
  override readonly name = 'TokenVerificationError';
  /** Why the token was refused, in words. */
  readonly reason: string;

  constructor(reason: string, options?: { cause?: unknown }) {
    super(`token verification failed: ${reason}`, options);
    this.reason = reason;
  }
}
