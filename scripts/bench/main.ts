// npm run bench [-- rate|dialects|grpc|search|start|memory|load|app|workers|page|delay ...]
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { MEASURES } from './measures.js';

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(MEASURES);
const measures = names.map(
  (name) =>
    MEASURES[name] ??
    refuse(`There is no measure "${name}". Choose from: ${Object.keys(MEASURES).join(', ')}.`),
);
for (const program of ['wrk', 'h2load', 'java']) {
  if (spawnSync(program, ['--version']).error)
    refuse(`The benchmark needs "${program}" on the PATH.`);
}
// An exit, unlike a signal, stops the servers and removes the scratch files.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

console.log(
  `Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}. Medians, with ranges.`,
);
for (const { title, run } of measures) {
  console.log(`\n${title}`);
  await run();
}
