// One run of a command, observed by its exit code and its standard output.
import { setTimeout as sleep } from 'node:timers/promises';
import { startChild } from '../../children/child.js';
import { OutputTail } from '../../children/output-tail.js';
import { APP_LIMITS } from '../limits.js';
import type { CommandPlan } from '../suite/plan.js';
import type { Patience, Performed } from './performed.js';

// eslint-disable-next-line no-control-regex
const COLOURS = /\u001b\[[\d;]*[A-Za-z]/g;

export async function runCommand(
  command: CommandPlan,
  { cwd, env }: { cwd: string; env: NodeJS.ProcessEnv },
  { timeoutMs, bytes = APP_LIMITS.answerBytes }: Patience,
): Promise<Performed> {
  const sent = [command].flat();
  const shell = typeof command === 'string';
  const child = await startChild(sent, { shell, cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const errors = new OutputTail();
  let body = '';
  child.process.stdout?.setEncoding('utf8').on('data', (text: string) => {
    if (body.length < bytes) body += text;
  });
  child.process.stderr?.setEncoding('utf8').on('data', (text: string) => errors.add(text));
  const timeout = sleep(timeoutMs, undefined, { ref: false });
  const status = await Promise.race([child.ended, timeout]).finally(child.stop);
  const output = errors.lines();
  if (status === undefined) {
    return {
      sent,
      output,
      trouble: { kind: 'timeout', problem: `The command did not end within ${timeoutMs} ms.` },
    };
  }
  return {
    answer: {
      kind: 'command',
      status,
      headers: [],
      body: body.slice(0, bytes).replace(COLOURS, ''),
    },
    sent,
    output,
    isCutOff: body.length >= bytes,
  };
}
