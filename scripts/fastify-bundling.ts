/** Fastify loads these only for features that the emulator does not use, so no bundle holds them. */
export const UNUSED_BY_FASTIFY = [
  '@fastify/ajv-compiler',
  '@fastify/fast-json-stringify-compiler',
  'light-my-request',
  'pino',
];
