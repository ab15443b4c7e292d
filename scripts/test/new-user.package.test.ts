// A fresh clone, the two ways to install, and then the manual's commands and examples.
import {
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../contracts/test/rig.js';
import { blocks, commands } from './manual.js';
import { cloneWorkingTree, emptyProject, serving, shell } from './new-user.js';

const root = mkdtempSync(join(tmpdir(), 'pdpkit-new-user-'));
const clone = join(root, 'clone');
const project = emptyProject(join(root, 'project'));
const GUIDE = 'docs/verify-app.md';
const readmeCurl = commands.find(
  ({ path, line }) => path === 'README.md' && line.startsWith('curl'),
).line;
const aimedAt = ({ url }, line) => line.replaceAll('http://127.0.0.1:4010', url);

beforeAll(() => cloneWorkingTree(clone));
afterAll(() => rmSync(root, { recursive: true, force: true }));

async function expectToServe(line, cwd) {
  const pdp = await serving(line, cwd);
  onTestFinished(() => pdp.stop());
  const { data } = JSON.parse(await shell(aimedAt(pdp, readmeCurl), cwd));
  expect(data).toMatchObject({ allowed: true, requires_step_up: false });
  expect(await (await fetch(`${pdp.url}/__pdp/`)).text()).toContain('<script');
}

test("on a fresh clone, npm start serves, and the README's curl line gets a grant", async () => {
  await expectToServe('npm start', clone);
  expect(await shell('git status --porcelain', clone)).toBe('');
});

test('a SIGTERM to npm start alone stops the emulator too', async () => {
  const { url, child, stop } = await serving('exec npm start', clone);
  onTestFinished(() => stop());
  child.kill('SIGTERM');
  const isUp = () =>
    fetch(`${url}/api/iam/v1/health`).then(
      () => true,
      () => false,
    );
  await expect.poll(isUp, { timeout: 30_000 }).toBe(false);
});

test('installed from a git URL, npx pdpkit serve runs', async () => {
  const fromGit = emptyProject(join(root, 'from-git'));
  await shell(`npm install git+file://${clone}`, fromGit);
  await expectToServe('npx pdpkit serve', fromGit);
});

describe('installed from the tarballs', () => {
  let pdp;

  beforeAll(async () => {
    await shell(
      `node scripts/setup.js && npm pack --pack-destination ${root} && cd client-hooks && npm pack --pack-destination ${root}`,
      clone,
    );
    const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
    const tools = [
      'fastify',
      'react',
      'react-dom',
      'vitest',
      'typescript',
      'tsx',
      '@types/node',
      '@types/react',
    ];
    await shell(
      `npm install ${root}/*.tgz ${tools.map((name) => `'${name}@${devDependencies[name]}'`).join(' ')}`,
      project,
    );
    // What the manual supposes that its reader has.
    cpSync('examples', join(project, 'examples'), {
      recursive: true,
      filter: (path) => !path.endsWith('/shop'),
    });
    copyFileSync('examples/drivers/python_driver.py', join(project, 'driver.py'));
    mkdirSync(join(project, 'dist'));
    writeFileSync(join(project, 'dist/index.js'), "export * from '@pdpkit/react';");
    pdp = await serving('npx pdpkit serve', project);
  });
  afterAll(() => pdp?.stop());

  test('npx pdpkit serve runs', () => expectToServe('npx pdpkit serve', project));

  // The rest are Docker's, which the container tests stand in for, and this project's own npm scripts.
  const runnable = commands.filter(
    ({ path, line }) => /^(time )?(npx pdpkit|curl|openssl|cp) /.test(line) && path !== GUIDE,
  );

  test(`${GUIDE} leads to its failure, and to an app that holds`, async () => {
    const port = await freePort();
    const first = (language) =>
      blocks(language)
        .find(({ path }) => path === GUIDE)
        .code.replace('3000', port);
    writeFileSync(join(project, 'app.mjs'), first('js'));
    writeFileSync(join(project, 'pdp.app.yaml'), first('yaml'));
    await expect(shell(first('sh'), project)).rejects.toThrow(/leaked: +salary: 91000/);

    const mended = first('js').replace('console.error(error)', 'person.salary = null');
    writeFileSync(join(project, 'app.mjs'), mended);
    expect(await shell(first('sh'), project)).toContain('The contract holds');
  });

  test.each(runnable)('$path: $line', async ({ path, line }) => {
    // The README's reader has the policy from `pdpkit init`, and the other pages' the demo policy.
    if (line.includes('pdpkit init')) rmSync(join(project, 'pdp.yaml'), { force: true });
    else if (path !== 'README.md')
      copyFileSync('examples/shop.policy.yaml', join(project, 'pdp.yaml'));
    if (line.includes('record:7')) {
      const { code } = blocks('yaml').find(({ code }) => code.includes('record:101'));
      writeFileSync(join(project, 'pdp.yaml'), code);
    }
    if (line.includes('pdpkit serve')) {
      const served = await serving(line, project, { REAL_PDP: `${pdp.url}/api/iam/v1` });
      onTestFinished(() => served.stop());
      // This also gives a recording something to hold.
      return expect(await shell(aimedAt(served, readmeCurl), project)).toContain('"allowed"');
    }

    const port = await freePort();
    const local = aimedAt(pdp, line)
      .replace(/https:\/\/\w+\.example\.com/, pdp.url)
      .replace('verify server', 'verify server --rate 100000')
      .replace(':3000/', `:${port}/`)
      .replace(/^curl /, 'curl --fail ');
    const env = {
      PDP_TOKEN: 'dev',
      PORT: port,
      ...(line.includes('pdpkit token') && { PDPKIT_URL: pdp.url }),
    };
    await expect(shell(local, project, env)).resolves.toEqual(expect.any(String));
  });

  test("the manual's examples compile, and those that stand alone run", async () => {
    copyFileSync('examples/shop.policy.yaml', join(project, 'pdp.yaml'));
    mkdirSync(join(project, 'manual'));
    const files = blocks('ts', 'tsx').map(({ path, index, language, code }) => {
      const kind = code.includes('pdpkit/vitest') ? '.test' : '';
      const name = `manual/${path.replace(/\W/g, '-')}-${index}${kind}.${language}`;
      writeFileSync(join(project, name), code);
      return name;
    });
    expect(files.length).toBeGreaterThan(4);
    const options =
      '--noEmit --strict --noImplicitAny false --skipLibCheck --module nodenext --jsx react-jsx';
    await shell(`npx tsc ${options} ${files.join(' ')}`, project);
    for (const file of files.filter((name) => /\d\.ts$/.test(name)))
      await shell(`npx tsx ${file}`, project);
    expect(await shell('npx vitest run manual', project)).toMatch(/Tests +\d+ passed/);
  });
});
