// The suite's `state` and `reset`: a request to the app, a command or a file.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../../../errors/input-error.js';
import { clip } from '../../../text/printable.js';
import { startChild } from '../../children/child.js';
import { CannotRun } from '../../runner/case.js';
import { APP_LIMITS } from '../limits.js';
import type { AppRequest, CommandProbe, ResetProbe, StateProbe } from '../plan.js';
import type { AppProcess } from './app-process.js';
import { send } from './send.js';

type Key = 'state' | 'reset';

/** The state of a record that was deleted, or is yet to be made. */
export const NOT_FOUND = 'not found';

export class ProbeError extends CannotRun {
  constructor(key: Key, problem: string) {
    super(`The suite's "${key}" ${problem}.`, 'Mend it, and see that it works without the PDP.');
  }
}

async function run(key: Key, probe: CommandProbe, app: AppProcess): Promise<string> {
  const isShell = typeof probe.run === 'string';
  const child = await startChild([probe.run].flat(), {
    shell: isShell,
    cwd: probe.folder,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, ...app.env },
  });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child.process[name]?.setEncoding('utf8').on('data', (text: string) => {
      if (printed[name].length <= APP_LIMITS.stateBytes) printed[name] += text;
    });
  }
  const timeout = sleep(APP_LIMITS.probeMs, undefined, { ref: false });
  const code = await Promise.race([child.ended, timeout]).finally(child.stop);
  if (code === 0) return printed.stdout;
  const ending =
    code === undefined ? `ran for over ${APP_LIMITS.probeMs} ms` : `exited with code ${code}`;
  const lastLine = printed.stderr.trim().split('\n').at(-1);
  throw new ProbeError(key, `command ${ending}${lastLine ? ` (${clip(lastLine, 300)})` : ''}`);
}

async function ask(
  key: Key,
  request: AppRequest,
  accepts: (status: number) => boolean,
): Promise<string> {
  const name = `request ${request.method} ${request.url.pathname}`;
  const sent = await send(request, {
    timeoutMs: APP_LIMITS.probeMs,
    bytes: APP_LIMITS.stateBytes + 1,
  });
  if (!sent.answer) throw new ProbeError(key, `${name} got no answer ${sent.reason}`);
  const { status, body } = sent.answer;
  if (!accepts(status)) throw new ProbeError(key, `${name} was answered with ${status}`);
  return status < 300 ? body : NOT_FOUND;
}

async function read(file: string): Promise<string> {
  try {
    const bytes = await readFile(file);
    if (!bytes.includes(0)) return bytes.toString();
    return `a binary file with the digest ${createHash('sha256').update(bytes).digest('hex')}`;
  } catch (error) {
    // The first write may be what makes the file.
    if (codeOf(error) === 'ENOENT') return '';
    throw new ProbeError('state', `file cannot be read (${messageOf(error)})`);
  }
}

export async function readState(probe: StateProbe, app: AppProcess): Promise<string> {
  const isState = (status: number): boolean => status < 300 || status === 404 || status === 410;
  let text: string;
  if ('file' in probe) text = await read(probe.file);
  else if ('run' in probe) text = await run('state', probe, app);
  else text = await ask('state', probe.request, isState);
  if (text.length <= APP_LIMITS.stateBytes) return text;
  throw new ProbeError('state', `shows more than ${APP_LIMITS.stateBytes / 2 ** 20} MB`);
}

export async function runReset(probe: ResetProbe, app: AppProcess): Promise<void> {
  if (probe === 'restart') {
    await app.stop();
    await app.ready();
  } else if ('run' in probe) {
    await run('reset', probe, app);
  } else {
    await ask('reset', probe.request, (status) => status < 400);
  }
}
