import type { FastifyRequest } from 'fastify';
import { quote } from '#contracts/text/printable.js';
import { problem } from '../dialects/laravel/problem.js';
import type { Answer } from '../wire/answer.js';
import { bearerOf } from '../dialects/request.js';
import { isSameSecret } from '../identity/secrets.js';
import { isLoopback } from '#contracts/notation/loopback.js';
import type { Settings } from '../settings/settings.js';

function isLoopbackUrl(url: string): boolean {
  return URL.canParse(url) && isLoopback(new URL(url).hostname);
}

/**
 * Keeps web pages out of a loopback emulator: one on another site sends its `Origin`, and one that
 * has pointed its own name at 127.0.0.1 sends that name as `Host`.
 */
export function refuseForeign(request: FastifyRequest, settings: Settings): Answer | undefined {
  if (settings.isExposed) return undefined;
  const { origin, host = '' } = request.headers;
  if (!/^[\w.:[\]-]+$/.test(host) || !isLoopbackUrl(`http://${host}`)) {
    return problem(
      request,
      403,
      `The control API answers on loopback names only, not ${quote(host)}.`,
    );
  }
  if (origin !== undefined && !isLoopbackUrl(origin)) {
    return problem(request, 403, `The control API is closed to pages from ${quote(origin)}.`);
  }
  return undefined;
}

export function refuseWithoutToken(
  request: FastifyRequest,
  { controlToken }: Settings,
): Answer | undefined {
  if (controlToken === undefined) return undefined;
  if (isSameSecret(bearerOf(request.headers) ?? '', controlToken)) return undefined;
  const detail = 'The control API needs the control token (--control-token), as a bearer token.';
  const challenge = bearerOf(request.headers) ? 'Bearer error="invalid_token"' : 'Bearer';
  return problem(request, 401, detail, { headers: { 'www-authenticate': challenge } });
}
