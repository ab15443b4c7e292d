// Runs the steps of `login` and `before`, and keeps what they capture.
import { unescape } from 'node:querystring';
import { runInNewContext } from 'node:vm';
import { InputError } from '../../../errors/input-error.js';
import { parseExactJson, textOf } from '../../../notation/exact-numbers.js';
import { keysOf, valueAt } from '../../../notation/pointer.js';
import type { Capture } from '../../../schemas/suite.js';
import { quote } from '../../../text/printable.js';
import { isSecretHeader } from '../../../secrets/find-secrets.js';
import { Interrupted } from '../../runner/interruption.js';
import { describeAnswer } from '../drivers/describe-answer.js';
import { type AppAnswer, isSuccess } from '../drivers/performed.js';
import type { Issuer } from '../host.js';
import { APP_LIMITS } from '../limits.js';
import type { Step } from '../suite/plan.js';
import type { Session } from './session.js';

/** Its message starts with the step's line in the suite. */
export class StepError extends InputError {}

/** The step did not end in time. */
export class StuckStep extends StepError {}

const LONGEST_VALUE = 32_768;

/** A number is given as it was written, since an id may be too long for JavaScript to hold. */
function scalarAt(body: string, pointer: string): string | undefined {
  const value = valueAt(parseExactJson(body), keysOf(pointer));
  return typeof value === 'object' ? undefined : textOf(value);
}

/** Only in a context of its own can a pattern that backtracks for ever be stopped. */
function matchOf(text: string, pattern: string): string | undefined {
  try {
    const options = { timeout: APP_LIMITS.patternMs };
    const match = runInNewContext('RegExp(pattern).exec(text)', { pattern, text }, options) as
      string[] | null;
    return match?.[match.length > 1 ? 1 : 0];
  } catch {
    throw new InputError(
      `the pattern ${quote(pattern)} took over ${APP_LIMITS.patternMs} ms. Make it simpler.`,
    );
  }
}

async function find(
  { json, header, cookie, regex }: Capture,
  answer: AppAnswer,
  session: Session,
): Promise<string | undefined> {
  if (json !== undefined) return scalarAt(answer.body, json);
  if (regex !== undefined) return matchOf(answer.body, regex);
  if (header !== undefined)
    return answer.headers.find(([name]) => name === header.toLowerCase())?.[1];
  const cookies = (await session.jar?.store.getAllCookies()) ?? [];
  // A page's script decodes a cookie, such as Laravel's XSRF-TOKEN, before it sends it in a header.
  return unescape(cookies.findLast(({ key }) => key === cookie)?.value ?? '');
}

async function runStep(
  step: Step,
  session: Session,
  issuer: Issuer | undefined,
  timeoutMs: number,
): Promise<[string, string][]> {
  if ('token' in step) {
    const claims = session.variables.expandAll(step.token) as Record<string, unknown>;
    return [[step.as ?? '', (await issuer?.sign(claims)) ?? '']];
  }
  const performed = await session.perform(step, { timeoutMs });
  const { answer, trouble } = performed;
  if (trouble?.kind === 'timeout') {
    throw new StuckStep(
      step.locate(`this step did not end within ${timeoutMs} ms. Mend it, or raise --timeout.`),
    );
  }
  const got = describeAnswer(performed);
  if (!answer || !isSuccess(answer)) throw new InputError(`this step failed. It got ${got}.`);
  const values: [string, string][] = step.as ? [[step.as, answer.body.trim()]] : [];
  if (values[0]?.[1] === '') throw new InputError(`the command printed nothing for ${step.as}.`);
  for (const [name, from] of step.capture) {
    const value = await find(from, answer, session);
    if (!value)
      throw new InputError(
        `the capture ${name} found nothing for ${quote(from)}. The step got ${got}.`,
      );
    values.push([name, value]);
  }
  const [odd] =
    values.find(([, value]) => value.length > LONGEST_VALUE || value.includes('\0')) ?? [];
  if (odd) throw new InputError(`${odd} is no text of at most ${LONGEST_VALUE} characters.`);
  return values;
}

export async function runSteps(
  steps: Step[],
  session: Session,
  issuer: Issuer | undefined,
  timeoutMs: number,
): Promise<void> {
  for (const step of steps) {
    await session.keepCookies();
    const values = await runStep(step, session, issuer, timeoutMs).catch((error: unknown) => {
      if (error instanceof StepError || error instanceof Interrupted) throw error;
      throw error instanceof InputError ? new StepError(step.locate(error.message)) : error;
    });
    for (const [name, value] of values) {
      session.captured.set(name, value);
      if (isSecretHeader(name, value)) session.around.suite.secrets.push(value);
    }
  }
}
