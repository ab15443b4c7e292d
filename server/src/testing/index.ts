import './matchers.js';

export { expect } from 'vitest';
export type { ExpectedRequest } from './expected-request.js';
export { type PdpFixtures, test } from './fixture.js';
export type { PdpMatchers } from './matchers.js';
