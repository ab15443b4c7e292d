import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { shortenNames } from '../../scripts/shorten-names.js';

test('the build shortens a private name in the same way in every file', () => {
  const [, short] = /^a\.(\w\w?);/.exec(shortenNames('a.askedAt;'));
  expect(shortenNames('b.rank; b.askedAt;')).toContain(`b.${short};`);
});

test('it shortens no name that an app can use', () => {
  const list = readFileSync(new URL('../../../scripts/surface/public-names.txt', import.meta.url));
  const names = [...String(list).matchAll(/@pdpkit\/react.*[ .](\w+)$/gm)].map(([, name]) => name);
  expect(names).toContain('maxAgeMs');
  expect(names.filter((name) => !shortenNames(`a.${name};`).includes(`a.${name};`))).toEqual([]);
});
