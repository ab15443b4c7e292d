import type { Query } from '../../engine/types.js';
import type { Values } from '../malformed.js';
import type { CommonFields, Entry, Party } from './read-request.js';

/** A policy version and a scope choose Cerbos's policy, so they are part of what is asked. */
function contextOf(principal: Party, resource: Party): Values {
  const context: Values = {};
  if (principal.policyVersion) context.principalPolicyVersion = principal.policyVersion;
  if (principal.scope) context.principalScope = principal.scope;
  if (resource.policyVersion) context.resourcePolicyVersion = resource.policyVersion;
  if (resource.scope) context.resourceScope = resource.scope;
  return context;
}

/** Gives a function that makes a query for each action of an entry. */
export function queriesFor({ principal, roles, asked }: CommonFields): (entry: Entry) => Query[] {
  const subject = { type: 'user', id: principal.id };
  const ofSubject = { ...principal.attr, roles };
  return ({ kind, resource, actions }) => {
    const context = contextOf(principal, resource);
    const properties = resource.attr
      ? { subject: ofSubject, resource: resource.attr }
      : { subject: ofSubject };
    return actions.map((action) => ({
      subject,
      permission: action,
      organization: undefined,
      application: undefined,
      resource: `${kind}:${resource.id}`,
      resourceType: kind,
      relation: undefined,
      context,
      currentAal: 'aal1',
      properties,
      asked,
    }));
  };
}
