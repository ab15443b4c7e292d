import { monotonicFactory } from 'ulid';

// An id needs to be unique, not secret, and the default source of randomness is ten times slower.
export const nextUlid: () => string = monotonicFactory(Math.random);
