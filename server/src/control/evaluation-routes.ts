// Asks the engine directly: no fault applies, and nothing reaches the journal.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { InputError } from '#contracts/errors/input-error.js';
import {
  type Circumstances,
  type Evaluation,
  EvaluationRequest,
  type Grid,
  GridRequest,
} from '#contracts/schemas/evaluation.js';
import { DecisionPoint } from '../dialects/decision-point.js';
import { NAME_RULE, readName } from '../dialects/laravel/read-query.js';
import { undeclaredPermission } from '../dialects/laravel/warnings.js';
import { decide, outcomeOf } from '../engine/decide.js';
import type { Query, Rules } from '../engine/types.js';
import { parseReference } from '#contracts/notation/reference.js';
import { knowsPermission } from '../policy/index-policy.js';
import { readField } from './bodies.js';
import { namesIn, pageOf } from '../policy/policy-names.js';

function queryOf(subject: string, permission: string, given: Circumstances): Query {
  const { resource, organization, application, relation, properties, context = {} } = given;
  const scope = { resource, organization, application, relation, context, properties };
  const currentAal = given.currentAal ?? 'aal1';
  return { subject: parseReference(subject), permission, currentAal, ...scope };
}

/** The decision API answers 422 to such a name, so there is no verdict to show for it. */
function demandName(field: string, name: string): void {
  readField(field, () => {
    if (!readName(name)) throw new InputError(`its name must be ${NAME_RULE}.`);
  });
}

export const evaluationRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.post('/evaluate', { schema: { body: EvaluationRequest } }, (request): Evaluation => {
    const { sandbox, body } = request;
    const query = queryOf(body.subject, body.permission, body);
    demandName('subject', query.subject.id);
    demandName('permission', query.permission);
    const { allowed, decidedBy, whole, ...verdict } = decide(sandbox, query, sandbox.clock.now());
    const isDeclared = knowsPermission(sandbox.policy, query.permission);
    return {
      outcome: outcomeOf({ allowed, ...verdict }),
      ...verdict,
      warnings: isDeclared ? [] : [undeclaredPermission(sandbox.policy, query.permission)],
    };
  });

  app.post('/grid', { schema: { body: GridRequest } }, async ({ sandbox, body }): Promise<Grid> => {
    const { policy, tuples, forcedStepUp } = sandbox;
    const rules: Rules = { policy, tuples, forcedStepUp };
    // It bounds what the expressions of all the cells may cost together.
    const point = new DecisionPoint(rules, sandbox.clock.now());
    const subjects = pageOf(namesIn(policy).subjects, body.subjects);
    const permissions = pageOf(namesIn(policy).permissions, body.permissions);
    const outcomes: Grid['outcomes'] = [];
    for (const subject of subjects.names) {
      const queries = permissions.names.map((permission) => queryOf(subject, permission, body));
      outcomes.push(
        queries.map((query) =>
          readName(query.subject.id) && readName(query.permission)
            ? outcomeOf(point.decide(query))
            : 'denied',
        ),
      );
      // A row can mean many walks through a large graph, and decisions must not wait for them all.
      await nextTurn();
    }
    return { subjects, permissions, outcomes };
  });
};
