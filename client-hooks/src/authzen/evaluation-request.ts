import { isName, isRecord, isString } from '../json-shape.js';
import { need } from '../need.js';
import type { CheckBody } from '../query/check-body.js';
import type { DecisionContext, Resource, Subject } from '../query/query.js';

/** One question, as the AuthZEN Authorization API 1.0 writes it. */
export interface EvaluationRequest {
  subject: Subject;
  action: { name: string };
  resource: Resource & { properties?: unknown };
  context: DecisionContext;
}

function resourceOf({ resource, application }: CheckBody): EvaluationRequest['resource'] {
  // AuthZEN has no question without a resource, so such a one is about the application.
  if (resource === null) return { type: 'application', id: application || 'default' };
  if (isString(resource)) {
    const [, type, id] = /^([^:]*):(.*)$/s.exec(resource) ?? [];
    need(isName(type) && isName(id), 'resource', '"type:id" or {type, id}');
    return { type, id };
  }
  const { type, id, properties } = resource as EvaluationRequest['resource'];
  need(properties == null || isRecord(properties), 'resource.properties', 'an object');
  return { type, id, properties: properties ?? undefined };
}

/** The query's context, with the fields that AuthZEN has no other place for. */
function contextOf(body: CheckBody): DecisionContext {
  const context = { ...body.context };
  const { organization, application, current_aal: acr } = body;
  for (const [name, value] of Object.entries({ organization, application, acr })) {
    // Any other type would not scope the query, and so would slip past a deny in that scope.
    need(isString(context[name] ?? ''), `context.${name}`);
    if (!value) continue;
    // Choosing one of the two would drop a fact, or let a context claim a level.
    const field = name === 'acr' ? 'currentAal' : name;
    need((context[name] ?? value) === value, `context.${name}`, `the same as ${field}`);
    context[name] = value;
  }
  return context;
}

/** Throws if AuthZEN cannot ask this question. */
export function evaluationRequest(body: CheckBody): EvaluationRequest {
  if (body.actors) throw new Error('AuthZEN has no delegated checks');
  return {
    subject: body.subject,
    action: { name: body.permission },
    resource: resourceOf(body),
    context: contextOf(body),
  };
}
