import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { InputError } from '#contracts/errors/input-error.js';
import { type MintedToken, type RotatedKey, TokenRequest } from '#contracts/schemas/control.js';
import type { Emulator } from './emulator-parts.js';
import { signDefective } from '../identity/defects.js';
import { sign, userClaims } from '../identity/tokens.js';
import { parseDuration } from '#contracts/notation/duration.js';
import { parseReference } from '#contracts/notation/reference.js';
import { readField } from './bodies.js';

/** Unlike in a delay, a bare number is seconds here, as in OAuth's `expires_in`. */
function parseLifetime(expiresIn: number | string): number {
  const ms = parseDuration(/^\d+$/.test(String(expiresIn)) ? `${expiresIn}s` : expiresIn);
  if (ms < 1000) throw new InputError('a token lives at least 1s. For a dead one, use a defect.');
  return ms;
}

export const tokenRoutes: FastifyPluginAsyncTypebox<Emulator> = async (app, { settings, keys }) => {
  app.post('/tokens', { schema: { body: TokenRequest } }, async (request): Promise<MintedToken> => {
    const { subject, expiresIn, defect, ...rest } = request.body;
    const claims = userClaims(request, settings, {
      ...rest,
      subject: readField('subject', () => {
        if (typeof subject !== 'string') return { type: 'user', ...subject };
        if (parseReference(subject).id === '')
          throw new InputError('expected an id after the colon.');
        return parseReference(subject);
      }),
      lifetimeMs:
        expiresIn === undefined
          ? undefined
          : readField('expiresIn', () => parseLifetime(expiresIn)),
    });
    const key = await keys.current();
    return { token: await (defect ? signDefective(defect, claims, key) : sign(claims, key)) };
  });

  app.post('/keys/rotate', async (): Promise<RotatedKey> => ({ kid: (await keys.rotate()).kid }));
};
