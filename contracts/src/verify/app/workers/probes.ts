// The suite's `state` and `reset`: a request to the app, a command or a file.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { codeOf, messageOf } from '../../../errors/input-error.js';
import { CannotRun } from '../../runner/case.js';
import { describeAnswer } from '../drivers/describe-answer.js';
import { type AppAnswer, isSuccess } from '../drivers/performed.js';
import { APP_LIMITS } from '../limits.js';
import type { Action, StateProbe } from '../suite/plan.js';
import type { Session } from './session.js';

type Probe = Pick<StateProbe, 'locate'>;

/** The state of a record that was deleted, or is yet to be made. */
export const NOT_FOUND = 'not found';

export class ProbeError extends CannotRun {
  constructor(probe: Probe, problem: string) {
    super(probe.locate(`the ${problem}.`), 'Mend it, and see that it works without the PDP.');
  }
}

/** The probe did not end in time. */
export class StuckProbe extends ProbeError {}

async function perform(
  probe: Action & Probe,
  session: Session,
  timeoutMs: number,
  accepts: (answer: AppAnswer) => boolean,
): Promise<AppAnswer> {
  const patience = { timeoutMs, bytes: APP_LIMITS.stateBytes + 1 };
  const performed = await session.perform(probe, patience, true);
  const { answer } = performed;
  if (answer && accepts(answer)) return answer;
  if (performed.trouble?.kind === 'timeout')
    throw new StuckProbe(probe, `probe did not end within ${timeoutMs} ms`);
  const got = describeAnswer(performed);
  if ('run' in probe)
    throw new ProbeError(
      probe,
      `command ${answer ? got.replace('exit', 'exited with') : `gave ${got}`}`,
    );
  const { method, target } = probe.request;
  throw new ProbeError(probe, `request ${method} ${target} was answered with ${got}`);
}

async function read(probe: Probe, file: string): Promise<string> {
  try {
    const bytes = await readFile(file);
    if (!bytes.includes(0)) return bytes.toString();
    return `a binary file with the digest ${createHash('sha256').update(bytes).digest('hex')}`;
  } catch (error) {
    // The first write may be what makes the file.
    if (codeOf(error) === 'ENOENT') return '';
    throw new ProbeError(probe, `file cannot be read (${messageOf(error)})`);
  }
}

export async function readState(
  probe: StateProbe,
  session: Session,
  timeoutMs: number,
): Promise<string> {
  const isState = ({ kind, status }: AppAnswer): boolean =>
    kind === 'command' ? status === 0 : status < 300 || status === 404 || status === 410;
  let text: string;
  if ('file' in probe) {
    text = await read(
      probe,
      resolve(session.around.suite.folder, session.variables.expand(probe.file)),
    );
  } else {
    const { status, body } = await perform(probe, session, timeoutMs, isState);
    text = status < 300 ? body : NOT_FOUND;
  }
  if (text.length <= APP_LIMITS.stateBytes) return text;
  throw new ProbeError(probe, `state shows more than ${APP_LIMITS.stateBytes / 2 ** 20} MB`);
}

export async function runReset(
  probe: Action & Probe,
  session: Session,
  timeoutMs: number,
): Promise<void> {
  await perform(probe, session, timeoutMs, isSuccess);
}
