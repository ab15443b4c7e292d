import { expect, test } from 'vitest';
import { promisedNames, publicNames } from '../surface/public-names.js';

test('the build has every export, command, flag, route, fault and case that was promised', async () => {
  const names = await publicNames(process.cwd());
  const promised = promisedNames();
  const kinds = new Set(promised.map((name) => name.split(' ')[0]));
  expect([...kinds]).toEqual(['case', 'command', 'entry', 'export', 'fault', 'route', 'scenario']);
  expect(promised.filter((name) => !names.has(name))).toEqual([]);
});
