// Adds up vitest's JSON reports. A missing report, or a file that failed as a whole, is one failure.
import { existsSync, readFileSync } from 'node:fs';

let passed = 0;
let failed = 0;
for (const path of process.argv.slice(2)) {
  if (!existsSync(path)) {
    failed += 1;
    continue;
  }
  for (const file of JSON.parse(readFileSync(path, 'utf8')).testResults) {
    const statuses = file.assertionResults.map(
      (/** @type {{status: string}} */ test) => test.status,
    );
    const count = (/** @type {string} */ wanted) =>
      statuses.filter((status) => status === wanted).length;
    passed += count('passed');
    failed += count('failed') || Number(file.status === 'failed');
  }
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
