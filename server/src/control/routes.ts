import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { InputError } from '#contracts/errors/input-error.js';
import type { Emulator } from './emulator-parts.js';
import { send } from '../wire/send.js';
import { readControlInput, refusalOf } from './bodies.js';
import { evaluationRoutes } from './evaluation-routes.js';
import { exampleRoutes } from './example-routes.js';
import { faultRoutes } from './fault-routes.js';
import { refuseForeign, refuseWithoutToken } from './guard.js';
import { journalRoutes } from './journal-routes.js';
import { sandboxRoutes } from './sandbox-routes.js';
import { stateRoutes } from './state-routes.js';
import { tokenRoutes } from './token-routes.js';

/** The control API. Every route registered in here is behind the guard. */
export const controlRoutes: FastifyPluginAsyncTypebox<Emulator> = async (app, emulator) => {
  const { settings, sandboxes, keys } = emulator;
  app.addHook('onRequest', (request, reply, done) => {
    const refusal = refuseForeign(request, settings) ?? refuseWithoutToken(request, settings);
    if (refusal) return send(reply, refusal);
    void reply.header('cache-control', 'no-store');
    done();
  });
  app.setErrorHandler((error, request, reply) => {
    if (!(error instanceof InputError)) throw error;
    send(reply, refusalOf(request, error));
  });
  readControlInput(app);

  for (const routes of [
    stateRoutes,
    faultRoutes,
    journalRoutes,
    sandboxRoutes,
    tokenRoutes,
    evaluationRoutes,
    exampleRoutes,
  ]) {
    await routes(app, { settings, sandboxes, keys });
  }
};
