import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { addServeOptions } from '../../server/src/cli/commands/serve-options.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { loadPolicy } from '../../server/src/policy/load-policy.js';
import { loadSuite } from '#contracts/verify/app/suite/load-suite.js';
import { host } from '../../server/src/app-host/host.js';
import { blocks, commands, pages } from './manual.js';

const anchorsIn = (text) =>
  [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('every link in $path leads somewhere', ({ path, text }) => {
  const broken = [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(path), file) : path;
      return (
        !existsSync(target) || (anchor && !anchorsIn(readFileSync(target, 'utf8')).includes(anchor))
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README's table lists every page", () => {
  for (const { path } of pages.slice(1)) expect(pages[0].text).toContain(`](${path})`);
});

const isSuite = ({ code }) => /^routes:/m.test(code);
const ownYaml = blocks('yaml').filter(({ code }) => !/^(jobs|services):/m.test(code));

test.each(ownYaml.filter(isSuite))('the suite in $path is valid', ({ path, code }) => {
  const suite = parseYaml(code.replace(/\$\{(\w+_TOKEN)\}/g, '$1'), path).value;
  expect(loadSuite(suite, host, { command: ['app'] }).plan.routes).toHaveLength(
    suite.routes.length,
  );
});

test.each(ownYaml.filter((block) => !isSuite(block)))(
  'the YAML in $path is a valid policy',
  ({ path, code }) => expect(loadPolicy(parseYaml(code, path)).warnings).toEqual([]),
);

test('every npm script that the manual names exists', () => {
  const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
  const named = [...commands.map(({ line }) => line), ...pages.map(({ text }) => text)]
    .flatMap((text) => [...text.matchAll(/npm run ([\w:]+)(?![\w:]| -w)/g)])
    .map(([, name]) => name);
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining([...new Set(named)]));
});

test('every option of serve is in the manual', () => {
  const page = readFileSync('docs/command-line.md', 'utf8');
  for (const { long } of addServeOptions(new Command(), '').options)
    expect(page).toContain(`\`${long}`);
});
