import './matchers.js';

export { expect } from 'vitest';
export {
  type ClientContractOptions,
  describeClientContract,
  describeHooksContract,
  type HooksContractOptions,
} from './contract-suites.js';
export type { ExpectedRequest } from './expected-request.js';
export { type PdpFixtures, test } from './fixture.js';
export type { PdpMatchers } from './matchers.js';
