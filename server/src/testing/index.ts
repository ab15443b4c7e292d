// The entry `pdpkit/vitest`.
import { expect } from 'vitest';
import { matchers, type PdpMatchers } from './matchers.js';

declare module 'vitest' {
  // The declaration has to repeat vitest's own type parameter to merge with it.
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-explicit-any, @typescript-eslint/no-unused-vars
  interface Matchers<T = any> extends PdpMatchers {}
}

expect.extend(matchers);

export { expect, type PdpMatchers };
export {
  type ClientContractOptions,
  describeClientContract,
  describeHooksContract,
} from './contract-suites.js';
export type { PdpFixtures } from './emulator-pool.js';
export type { ExpectedRequest } from './expected-request.js';
export type { HooksContractOptions } from './hooks-suite.js';
export { test } from './vitest-fixture.js';
