import { readdirSync } from 'node:fs';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { LAYERS } from '../../eslint.config.js';

const eslint = new ESLint();

test.each([
  ['contracts/src/a.ts', '../../server/src/index.js', false],
  ['contracts/src/a.ts', 'pdpkit', false],
  ['client-hooks/src/a.ts', '../../contracts/src/index.js', false],
  ['client-hooks/src/a.ts', 'node:crypto', false],
  ['server/src/engine/a.ts', '../http/answer.js', false],
  ['server/src/engine/a.ts', '#contracts/schemas/laravel.js', false],
  ['server/src/faults/a.ts', '../sandbox/sandbox.js', false],
  ['server/src/dialects/laravel/a.ts', '../../http/call.js', false],
  ['server/src/dialects/laravel/a.ts', 'node:crypto', false],
  ['server/src/http/a.ts', '../../../contracts/src/index.js', false],
  ['server/src/http/a.ts', '../dialects/dialect.js', true],
  ['server/src/a.ts', '../../contracts/src/index.js', true],
])('the linter lets %s import %s: %s', async (filePath, source, isAllowed) => {
  for (const code of [`export * from '${source}';`, `await import('${source}');`]) {
    const [{ messages }] = await eslint.lintText(code, { filePath });
    expect(messages.map(({ ruleId }) => ruleId)).toEqual(
      isAllowed ? [] : [expect.stringContaining('no-restricted')],
    );
  }
});

test('every folder of the server has a place in the order of layers that the linter holds', () => {
  const entries = readdirSync('server/src', { withFileTypes: true });
  const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  expect(LAYERS).toEqual(expect.arrayContaining(folders));
});
