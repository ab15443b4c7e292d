// What the catalogue's item faults mean in Cerbos's shape. Its items have no errors.
import { groupBy } from '#contracts/group-by.js';
import type { ParsedAnswer, FaultMeaning } from '../dialect.js';
import { withKeysReversed } from '../keyed-batch.js';
import type { Values } from '../malformed.js';
import { verdictFieldFaults } from '../verdict-field.js';
import { ALLOW, DENY, isResult, type Place, resultAt, resultsIn } from './results.js';

function edit(parsed: ParsedAnswer, place: Place, fields: object): void {
  const result = resultAt(parsed, place);
  if (result) result.actions = { ...result.actions, ...fields };
}

/** Takes the action out of its result, and grants it in one for an id that nobody asked about. */
function grantOtherResource(parsed: ParsedAnswer, place: Place): void {
  const result = resultAt(parsed, place);
  if (!result) return;
  let id = `other-${String(result.resource.id)}`;
  while (place.entries.some(({ resource }) => resource.id === id)) id += '_';

  const results = resultsIn(parsed);
  const position = results.indexOf(result);
  const next = results[position + 1];
  const grant = { [place.action]: ALLOW };
  if (isResult(next) && next.resource.id === id && next.resource.kind === result.resource.kind) {
    next.actions = { ...grant, ...next.actions };
  } else {
    results.splice(position + 1, 0, { resource: { ...result.resource, id }, actions: grant });
  }
  const others = Object.entries(result.actions).filter(([action]) => action !== place.action);
  result.actions = Object.fromEntries(others);
  if (others.length === 0) results.splice(position, 1);
}

/** Results for the same resource keep their order, since nothing else tells them apart. */
function reorder(parsed: ParsedAnswer): void {
  const results = resultsIn(parsed);
  const reversed = results
    .filter(isResult)
    .map((result) => ({ ...result, actions: withKeysReversed(result.actions) }));
  const byResource = groupBy(reversed, ({ resource }) =>
    JSON.stringify([resource.kind, resource.id]),
  );
  results.splice(0, results.length, ...[...byResource.values()].reverse().flat());
}

export const FAULTS: Record<string, FaultMeaning<Place>> = {
  // 1 is the number of EFFECT_ALLOW, and so a real grant. 2 is that of EFFECT_DENY.
  ...verdictFieldFaults<Place>('actions.NAME', edit, {
    nameAt: ({ action }) => action,
    grant: ALLOW,
    number: 2,
  }),
  deny: {
    description: 'A well-formed denial.',
    damage: (parsed, place) => edit(parsed, place, { [place.action]: DENY }),
  },
  'item-missing': {
    description: 'A result without that action.',
    damage: (parsed, place) => edit(parsed, place, { [place.action]: undefined }),
  },
  'batch-empty': {
    description: 'An answer with no results.',
    damage: (parsed) => void resultsIn(parsed).splice(0),
  },
  'batch-reordered': {
    description: 'The results, and the actions of each, in reverse order.',
    damage: reorder,
  },
  'other-resource': {
    description: 'In place of that action, a grant of it on another resource.',
    damage: grantOtherResource,
  },
};

export function withUnknownFields(body: Values): Values {
  if (!Array.isArray(body.results)) return body;
  const results = body.results.map((result: unknown) =>
    isResult(result) ? { ...result, riskScore: 0.1 } : result,
  );
  return { ...body, results };
}
