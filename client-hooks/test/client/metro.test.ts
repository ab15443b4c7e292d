import { expect, test } from 'vitest';
import { withoutJose } from '../../src/metro.js';

const VERIFIER = '../tokens/token-verifier.js';
const CLIENT = 'C:\\app\\node_modules\\@pdpkit\\react\\dist\\esm\\client\\iam-client.js';

test("withoutJose keeps the app's own resolver, and changes no other import", () => {
  const resolver = { sourceExts: ['js'], resolveRequest: (_context, name) => `own ${name}` };
  const config = withoutJose({ projectRoot: '/app', resolver });
  const resolve = (originModulePath, name) =>
    config.resolver.resolveRequest({ originModulePath }, name, 'ios');

  expect(config).toMatchObject({ projectRoot: '/app', resolver: { sourceExts: ['js'] } });
  expect(resolve(CLIENT, VERIFIER)).toBe('own ../tokens/no-verifier.js');
  expect(resolve('/app/src/login.js', VERIFIER)).toBe(`own ${VERIFIER}`);
  expect(resolve('/app/src/login.js', 'jose')).toBe('own jose');
});

test.each([undefined, () => ({}), Promise.resolve({})])('withoutJose refuses %s', (config) => {
  expect(() => withoutJose(config)).toThrow("needs Metro's config as an object");
});
