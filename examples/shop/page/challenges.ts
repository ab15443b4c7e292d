// The emulator's stand-in for a second factor. In production this is your identity provider's flow.
import type { StepUp } from './session.js';

const TIMEOUT_MS = 10_000;

const REFUSALS: Record<number, string> = {
  410: 'That challenge has expired. Cancel, and start again.',
  422: 'That code is wrong.',
};

async function post(url: string, body: object): Promise<Record<string, unknown>> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => undefined);
  const answer: unknown = response?.ok && (await response.json().catch(() => undefined));
  if (answer && typeof answer === 'object') return { ...answer };
  throw new Error(REFUSALS[response?.status ?? 0] ?? 'The PDP is not answering properly.');
}

function textIn(answer: Record<string, unknown>, field: string): string {
  const value = answer[field];
  if (typeof value === 'string') return value;
  throw new Error(`The PDP's answer has no ${field}.`);
}

/** Resolves to the function that answers the challenge. */
export async function startChallenge(
  emulator: string,
  user: string,
  aal: string,
): Promise<(code: string) => Promise<StepUp>> {
  const challenges = `${emulator}/step-up/challenges`;
  const id = textIn(await post(challenges, { subject: { type: 'user', id: user }, aal }), 'id');
  return async (code) => {
    const answer = await post(`${challenges}/${encodeURIComponent(id)}/verify`, { code });
    const expiresAt = Date.parse(textIn(answer, 'expires_at'));
    return { aal: textIn(answer, 'aal'), token: textIn(answer, 'token'), expiresAt };
  };
}
