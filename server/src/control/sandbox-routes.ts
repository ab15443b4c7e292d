import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { Type } from '@sinclair/typebox';
import type { FastifyRequest } from 'fastify';
import { Closed } from '#contracts/schemas/building-blocks.js';
import { type SandboxAddress, SandboxRequest } from '#contracts/schemas/control.js';
import { baseUrlOf } from '#contracts/schemas/dialects.js';
import { JWKS_PATH, TOKEN_PATH } from '#contracts/schemas/laravel.js';
import { partOf } from '#contracts/documents/document.js';
import type { Emulator } from './emulator-parts.js';
import { loadScenario } from '../faults/scenarios.js';
import { problem } from '../dialects/laravel/problem.js';
import { send } from '../wire/send.js';
import { originOf } from '../http/origin.js';
import { issuerOf } from '../identity/tokens.js';
import { LIMITS } from '../limits/limits.js';
import { loadPolicy } from '../policy/load-policy.js';
import type { Settings } from '../settings/settings.js';
import { documentOf } from './bodies.js';
import type { Sandbox } from '../sandbox/sandbox.js';

export function addressOf(
  request: FastifyRequest,
  { id, prefix }: Sandbox,
  settings: Settings,
): SandboxAddress {
  const url = originOf(request, settings.issuer) + prefix;
  return {
    id,
    url,
    baseUrl: baseUrlOf(url, settings.dialect),
    jwksUri: url + JWKS_PATH,
    tokenUrl: url + TOKEN_PATH,
    issuer: issuerOf(request, settings),
  };
}

// The policy is checked by its own loader, which reports all of its mistakes at once.
const body = Closed({ ...SandboxRequest.properties, policy: Type.Optional(Type.Unknown()) });

export const sandboxRoutes: FastifyPluginAsyncTypebox<Emulator> = async (app, emulator) => {
  const { settings, sandboxes } = emulator;

  app.post('/sandboxes', { schema: { body }, bodyLimit: LIMITS.fileBytes }, (request, reply) => {
    const parent = request.sandbox;
    const { policy, faults, seed } = request.body;
    const own =
      policy === undefined ? undefined : loadPolicy(partOf(documentOf(request), 'policy'));
    if (faults) loadScenario({ ...documentOf(request), value: { faults } });
    const sandbox = sandboxes.create({
      policy: own ?? parent.policy,
      source: own ? 'the control API' : parent.source,
      stepUp: own ? [] : parent.stepUp,
      faults: {
        seed: seed ?? own?.written.seed ?? parent.faults.active.seed,
        faults: faults ?? own?.written.faults ?? [],
      },
    });
    if (sandbox) return reply.code(201).send(addressOf(request, sandbox, settings));
    const detail = `There are ${LIMITS.sandboxes} sandboxes, which is the limit. Delete those that are done.`;
    send(reply, problem(request, 429, detail));
  });

  app.delete('/', (request, reply) => {
    if (request.sandbox === sandboxes.root) {
      return send(
        reply,
        problem(request, 400, 'Only a sandbox can be deleted. Try POST /__pdp/reset.'),
      );
    }
    sandboxes.end(request.sandbox);
    return reply.code(204).send();
  });
};
