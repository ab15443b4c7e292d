// Takes the place of token-verifier.ts in a bundle that is made `withoutJose`.

export function verifyToken(): never {
  throw new Error('it is not in this bundle: remove withoutJose from metro.config.js');
}
