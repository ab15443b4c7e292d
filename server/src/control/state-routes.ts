import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { InputError } from '#contracts/errors/input-error.js';
import {
  ClockRequest,
  ForcedStepUp,
  type PolicyAccepted,
  type Status,
} from '#contracts/schemas/control.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { DIALECTS } from '#contracts/schemas/dialects.js';
import type { Emulator } from './emulator-parts.js';
import { LIMITS } from '../limits/limits.js';
import { parseDuration } from '#contracts/notation/duration.js';
import { loadPolicy } from '../policy/load-policy.js';
import { enforced } from '../settings/settings.js';
import { documentOf, readField } from './bodies.js';
import { addressOf } from './sandbox-routes.js';

export const stateRoutes: FastifyPluginAsyncTypebox<Emulator> = async (app, emulator) => {
  const { settings, sandboxes } = emulator;

  app.get('/status', (request): Status => {
    const { sandbox } = request;
    const { written, warnings } = sandbox.policy;
    return {
      run: sandbox.journal.run,
      dialect: settings.dialect,
      dialects: DIALECTS,
      address: addressOf(request, sandbox, settings),
      clock: sandbox.clock.read(),
      policy: {
        source: sandbox.source,
        revision: sandbox.revision,
        grants: written.grants?.length ?? 0,
        relations: written.relations?.length ?? 0,
        warnings,
        error: sandbox.policyError,
      },
      faults: sandbox.faults.active,
      stepUp: { permissions: sandbox.stepUp },
      held: sandbox.pending.held().length,
      sandboxes: sandboxes.count,
      challenges: [...sandbox.memory.challenges.values()],
      upstream: settings.upstream?.baseUrl ?? null,
      enforces: enforced(settings),
    };
  });

  app.get('/policy', ({ sandbox: { policy } }): Policy => {
    if (policy.versions.size === 0) return policy.written;
    // A reload raises the versions above those in the file.
    const organizations = Object.entries(policy.written.organizations ?? {}).map(([key, entry]) => {
      const policyVersion = policy.versions.get(key);
      return [key, policyVersion === (entry?.policyVersion ?? 1) ? entry : { policyVersion }];
    });
    return { ...policy.written, organizations: Object.fromEntries(organizations) };
  });

  app.put('/policy', { bodyLimit: LIMITS.fileBytes }, (request): PolicyAccepted => {
    const { sandbox } = request;
    const policy = loadPolicy(documentOf(request));
    const { faults, seed } = policy.written;
    sandbox.replacePolicy(policy, 'the control API');
    if (faults !== undefined || seed !== undefined) {
      const { active } = sandbox.faults;
      sandbox.setFaults({ seed: seed ?? active.seed, faults: faults ?? active.faults });
    }
    return { warnings: policy.warnings };
  });

  app.get('/step-up', ({ sandbox }): ForcedStepUp => ({ permissions: sandbox.stepUp }));

  app.put('/step-up', { schema: { body: ForcedStepUp } }, ({ sandbox, body }): ForcedStepUp => {
    readField('permissions', () => {
      if (settings.upstream && body.permissions.length > 0) {
        throw new InputError('the upstream PDP decides on step-up. The fault "step-up" fakes it.');
      }
      sandbox.setStepUp(body.permissions);
    });
    return body;
  });

  app.get('/clock', ({ sandbox }) => sandbox.clock.read());

  app.post('/clock', { schema: { body: ClockRequest } }, ({ sandbox: { clock }, body }) => {
    readField('advance', () => clock.advance(parseDuration(body.advance)));
    return clock.read();
  });

  for (const action of ['checkpoint', 'rollback', 'reset'] as const) {
    app.post(`/${action}`, ({ sandbox }) => {
      sandbox[action]();
      return {};
    });
  }
};
