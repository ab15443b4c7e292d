import { CERBOS_BATCH_LIMIT } from '#contracts/schemas/cerbos.js';
import { outcomeOf } from '../../engine/decide.js';
import type { Query } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import { type Answer, JSON_TYPE, type StatedVerdict, type Summary } from '../../wire/answer.js';
import { type DecisionPoint, statedOf } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { ParsedAnswer, Reading } from '../dialect.js';
import { Malformed, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { nextUlid } from '../ulid.js';
import { detailsOf, joinDetails } from './details.js';
import { error } from './error.js';
import { FAULTS } from './faults.js';
import { queriesFor } from './queries.js';
import { type CheckRequest, type Entry, readCheckRequest } from './read-request.js';
import { ALLOW, DENY, type Place, readVerdictBack, resultAt } from './results.js';

/** Why Cerbos, with its default limits, would refuse so large a batch. */
function excessIn(entries: Entry[]): string | undefined {
  const limit = `and the limit is ${CERBOS_BATCH_LIMIT}.`;
  if (entries.length > CERBOS_BATCH_LIMIT) return `There are ${entries.length} resources, ${limit}`;
  const crowded = entries.find(({ actions }) => actions.length > CERBOS_BATCH_LIMIT);
  return crowded && `A resource has ${crowded.actions.length} actions, ${limit}`;
}

/** `queries` has a list for each entry. */
function decideAll(
  { requestId, entries }: CheckRequest,
  queries: Query[][],
  point: DecisionPoint,
): { body: Values; verdicts: StatedVerdict[] } {
  const verdicts: StatedVerdict[] = [];
  const results = entries.map(({ kind, resource: { id, policyVersion, scope } }, index) => {
    let details: unknown;
    const effects = (queries[index] ?? []).map((query) => {
      const verdict = point.decide(query);
      verdicts.push(statedOf(verdict));
      if (verdict.whole) details = joinDetails(details, verdict.whole);
      return [query.permission, outcomeOf(verdict) === 'granted' ? ALLOW : DENY];
    });
    const result = {
      resource: { id, kind, policyVersion, scope },
      actions: Object.fromEntries(effects),
    };
    return details ? { ...details, ...result } : result;
  });
  return { body: { requestId, results, cerbosCallId: nextUlid() }, verdicts };
}

function readBack(parsed: ParsedAnswer, places: Place[]): Summary {
  const verdicts = places.map((place) => readVerdictBack(parsed, place));
  const wholeVerdicts = places.map(
    (place, item) => verdicts[item] && detailsOf(resultAt(parsed, place), place.action),
  );
  return { verdicts, wholeVerdicts };
}

/** `format` is for the older routes, whose answers have another shape. */
export function checkReading(check: CheckRequest, format?: Reading['format']): Reading {
  const { entries, asked } = check;
  const queries = entries.map(queriesFor(check));
  const described = queries.flatMap((ofEntry) => ofEntry.map(describeQuery));
  // A real Cerbos may have had its limits raised, so a larger batch is still read for --upstream.
  const excess = excessIn(entries);
  if (excess && described.length > LIMITS.relayedBatchItems) throw new Malformed(excess);
  let known: Place[] | undefined;
  const places = (): Place[] =>
    (known ??= entries.flatMap(({ actions }, index) =>
      actions.map((action) => ({ entries, index, action })),
    ));

  return {
    queries: described,
    isBatch: true,
    asked,
    format,
    answer(point): Answer {
      if (excess) return error(400, excess);
      const { body, verdicts } = decideAll(check, queries, point);
      const text = format ? format.write(body) : JSON.stringify(body);
      return { status: 200, headers: JSON_TYPE, body: text, verdicts };
    },
    readBack: (parsed) => (parsed.status === 200 ? readBack(parsed, places()) : {}),
    damage(fault, parsed, item) {
      const place = places()[item];
      if (place) FAULTS[fault]?.damage(parsed, place);
    },
  };
}

export function readCheck(request: PdpRequest): Reading {
  return checkReading(readCheckRequest(request));
}
