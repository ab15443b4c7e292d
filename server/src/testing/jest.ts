// The entry `pdpkit/jest`: `expect.extend(matchers)`, and the hooks' contract.
/* eslint-disable @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- A declaration has to repeat Jest's own type parameter to merge with it. */
import type { PdpMatchers } from './matchers.js';

declare global {
  // For the global `expect` of @types/jest.
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace jest {
    interface Matchers<R> extends PdpMatchers {}
  }
}

// @ts-expect-error For the `expect` of @jest/globals, which is in the user's project and not in this one.
declare module 'expect' {
  interface Matchers<R> extends PdpMatchers {}
}

export type { ExpectedRequest } from './expected-request.js';
export type { HooksContractOptions } from './hooks-suite.js';
export { describeHooksContract } from './jest-suites.js';
export { matchers, type PdpMatchers } from './matchers.js';
