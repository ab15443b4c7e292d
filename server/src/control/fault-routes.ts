import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import type { Document } from '#contracts/documents/document.js';
import {
  type ActiveFaults,
  type Catalogue,
  CatalogueRequest,
  type Released,
  ReleaseRequest,
  type Scenarios,
} from '#contracts/schemas/control.js';
import { catalogue } from '../dialects/catalogue.js';
import { compileMatch } from '../faults/match.js';
import { builtInScenarios, loadScenario, openScenario } from '../faults/scenarios.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { documentOf, readField } from './bodies.js';

export function replaceFaults(sandbox: Sandbox, scenario: Document): ActiveFaults {
  const { seed = sandbox.faults.active.seed, faults } = loadScenario(scenario);
  sandbox.setFaults({ seed, faults: faults ?? [] });
  return sandbox.faults.active;
}

export const faultRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.get('/faults', ({ sandbox }) => sandbox.faults.active);

  app.put('/faults', (request) => replaceFaults(request.sandbox, documentOf(request)));

  app.delete('/faults', ({ sandbox }) => {
    sandbox.setFaults({ seed: sandbox.faults.active.seed, faults: [] });
    return sandbox.faults.active;
  });

  app.get('/catalogue', { schema: { querystring: CatalogueRequest } }, ({ query }): Catalogue => ({
    faults: catalogue(query.dialect),
  }));

  app.get('/scenarios', (): Scenarios => ({
    scenarios: builtInScenarios().map((name) => {
      const { description = '', faults } = openScenario(name);
      return { name, description, faults: faults ?? [] };
    }),
  }));

  app.post('/release', { schema: { body: ReleaseRequest } }, ({ sandbox, body }): Released => {
    const matches = readField('match', () => compileMatch(body.match));
    return { released: sandbox.pending.release(matches) };
  });
};
