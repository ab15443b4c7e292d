import { randomBytes } from 'node:crypto';
import type { Static } from '@sinclair/typebox';
import { ChallengeAnswerRequest, ChallengeRequest } from '#contracts/schemas/laravel.js';
import { quote } from '#contracts/text/printable.js';
import { findMistakes, formatMistake } from '#contracts/validation/mistakes.js';
import { CHALLENGE_MS } from '../sandbox/memory.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Authority } from './authority.js';
import { invalid, problem } from '../dialects/laravel/problem.js';
import { type Answer, json } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { LIMITS } from '../limits/limits.js';
import { fromKey, keyOf, type Reference } from '#contracts/notation/reference.js';
import { NO_STORE } from './oauth-answers.js';
import { sign, subjectOf, userClaims, verifyUnrevoked } from './tokens.js';

export function createChallenge(call: Call): Answer {
  const [mistake] = findMistakes(ChallengeRequest, call.body);
  if (mistake) return invalid(call, String(mistake.path[0] ?? 'subject'), formatMistake(mistake));
  const { subject, aal = 'aal2' } = call.body as Static<typeof ChallengeRequest>;
  const { type = 'user', id: subjectId } = subject;
  if (Math.max(Buffer.byteLength(type), Buffer.byteLength(subjectId)) > LIMITS.nameBytes) {
    return invalid(
      call,
      'subject',
      `subject: at most ${LIMITS.nameBytes} bytes each for type and id.`,
    );
  }
  const { memory, clock, policy } = call.sandbox;
  const id = `chl_${randomBytes(12).toString('hex')}`;
  const key = keyOf({ type, id: subjectId });
  const { code } = policy.stepUp;
  const expiresAt = new Date(clock.now() + CHALLENGE_MS).toISOString();
  memory.challenges.set(id, { id, subject: key, aal, code, expiresAt });
  const answer = json(201, { id, expires_at: expiresAt });
  return { ...answer, note: `step-up to ${aal} for ${key}: the code is ${code}` };
}

export async function answerChallenge(call: Call, authority: Authority): Promise<Answer> {
  const { request, sandbox, id } = call;
  const challenge = sandbox.memory.challenges.get(id);
  if (!challenge) {
    // A finished challenge is not remembered; the shape of its id tells it from a made-up one.
    return /^chl_[0-9a-f]{24}$/.test(id)
      ? problem(call, 410, 'The challenge was used or has expired. Ask for a new one.')
      : problem(call, 404, `There is no challenge ${quote(id)}.`);
  }
  const [mistake] = findMistakes(ChallengeAnswerRequest, call.body);
  if (mistake) return invalid(call, 'code', formatMistake(mistake));
  if (call.body.code !== challenge.code) return invalid(call, 'code', 'The code is wrong.');

  // Before the first await, so that of two concurrent answers only one finds the challenge.
  sandbox.memory.challenges.delete(id);
  const { aal, subject } = challenge;
  const { lastsMs } = sandbox.policy.stepUp;
  if (lastsMs > 0) sandbox.memory.stepUps.set(`${aal} ${subject}`, true, { ttl: lastsMs });
  const expiresAt = new Date(sandbox.clock.now() + lastsMs).toISOString();
  // The new token takes the place of the one that the user came with, so it keeps what that had.
  const held = call.bearer && (await verifyUnrevoked(call.bearer, authority, sandbox));
  const own = typeof held === 'object' && keyOf(subjectOf(held)) === subject ? held : undefined;
  const claims = userClaims(request, authority.settings, {
    subject: fromKey(subject),
    organization: own?.org,
    audience: own?.client_id,
    aal,
    lifetimeMs: lastsMs,
  });
  const token = await sign(claims, await authority.keys.current());
  const answer = json(200, { aal, token, expires_at: expiresAt }, NO_STORE);
  return { ...answer, note: `${subject} is at ${aal} until ${expiresAt}` };
}

/** The level that the subject claims, lowered to the one that a live step-up backs. */
export function provenLevel({ memory }: Sandbox, subject: Reference, claimed: string): string {
  if (claimed !== 'aal2' && claimed !== 'aal3') return claimed;
  if (memory.stepUps.has(`aal3 ${keyOf(subject)}`)) return claimed;
  return memory.stepUps.has(`aal2 ${keyOf(subject)}`) ? 'aal2' : 'aal1';
}
