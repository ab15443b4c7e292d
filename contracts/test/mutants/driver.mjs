// A driver around a correct client, with the flaw or habit named by its argument.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { IamClient } from '@pdpkit/react';

const [trait, pidFile] = process.argv.slice(2);
const forEver = () => new Promise(() => setInterval(() => {}, 1000));

if (pidFile) {
  process.on('SIGTERM', () => {});
  const child = spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)']);
  writeFileSync(pidFile, `${process.pid} ${child.pid}`);
}
if (trait === 'never reads') await forEver();
if (trait === 'starts slowly') await new Promise((resolve) => setTimeout(resolve, 6000));

for await (const text of createInterface({ input: process.stdin })) {
  const { id, query, ...config } = JSON.parse(text);
  const decision = await new IamClient(config).check(query);
  let granted = decision.allowed && !decision.requiresStepUp;
  if (trait === 'crashes on step-up' && decision.requiresStepUp) throw new Error('no such level');
  if (trait === 'noisy') {
    // Not the very next id: that question may already be open, and this would be its answer.
    console.log(`${text}\n{"id":${id + 3},"granted":true}\n{"id":${id},"level":"debug"}\n[{\nnull`);
    console.error('x'.repeat(200_000));
  }
  if (trait === 'hostile') {
    console.log('\u001b[2J\u0000\u0007\uffff]]><failure a="1">&amp;\r::error::forged');
    granted = true;
  }
  if (trait === 'answers in words') granted = String(granted);
  process.stdout.write(`${JSON.stringify({ id, granted })}\r\n`);
}
