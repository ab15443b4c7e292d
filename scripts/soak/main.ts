// npm run soak [-- SECONDS]: mixed abuse of one emulator process, which must come back to its baseline.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectPdp } from '#contracts/control/client.js';
import { startProcessGroup } from '#contracts/processes/process-group.js';
import { DIALECTS } from '#contracts/schemas/dialects.js';
import { policyOf } from './policies.js';
import { Traffic } from './traffic.js';

interface Usage {
  sockets: number;
  timers: number;
  megabytes: number;
}

const WARM_UP_SECONDS = 15;
/** Compiled code keeps growing a little after the warm-up. */
const MEMORY_SLACK_MB = 2;

const seconds = Number(process.argv[2] ?? 120);
if (!(seconds >= 1 && seconds <= 3600)) {
  console.error('Give a number of seconds from 1 to 3600.');
  process.exit(2);
}
const folder = mkdtempSync(join(tmpdir(), 'pdpkit-soak-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
const policyPath = join(folder, 'policy.json');
writeFileSync(policyPath, JSON.stringify(policyOf(1)));

const node = [process.execPath, '--expose-gc', '--import', './scripts/soak/probe.js'];
const { child, exited, stop } = await startProcessGroup(
  [
    ...node,
    'dist/cli/main.js',
    'serve',
    policyPath,
    '--port',
    '0',
    '--json',
    '--quiet',
    '--require-idempotency-key',
  ],
  { stdio: ['ignore', 'pipe', 'inherit', 'ipc'] },
);
let isDone = false;
void exited.then((code) => {
  if (isDone) return;
  console.error(`FAILED: the emulator ended with code ${code}.`);
  process.exit(1);
});
const [ready] = await once(child.stdout ?? child, 'data');
const pdp = connectPdp((JSON.parse(String(ready)) as { url: string }).url);

/** What the emulator holds once it is reset and this process's idle connections have timed out. */
async function settle(): Promise<Usage> {
  const { pending } = await sleep(1000).then(() => pdp.stats());
  if (pending > 0) traffic.problems.push(`${pending} requests are pending with no client left.`);
  await pdp.reset();
  for (let waited = 0; ; waited += 1) {
    child.send('read');
    const [reading] = (await once(child, 'message')) as [Usage];
    if (reading.sockets === 0 || waited === 90) return reading;
    await sleep(1000);
  }
}

const catalogues = DIALECTS.map(async (name) => [name, await pdp.catalogue(name)] as const);
const traffic = new Traffic(pdp, policyPath, new Map(await Promise.all(catalogues)));
await traffic.run(WARM_UP_SECONDS);
const before = await settle();
await traffic.run(seconds);
const { sandboxes } = await pdp.status();
const after = await settle();
isDone = true;
await stop();

const problems = [
  ...traffic.problems,
  traffic.generationsSeen.size < 2 && 'No reload was seen.',
  sandboxes > 0 && `${sandboxes} sandboxes are left.`,
  after.sockets > 0 && 'Sockets were left open.',
  after.timers > before.timers && 'Timers were left running.',
  after.megabytes > before.megabytes + MEMORY_SLACK_MB && 'Memory did not come back.',
].filter(Boolean);
console.table({ ...traffic.counts, generationsSeen: traffic.generationsSeen.size });
console.table({ before, after });
console.log(problems.length === 0 ? 'Passed.' : `FAILED:\n${problems.join('\n')}`);
process.exitCode = problems.length === 0 ? 0 : 1;
