import type { Route } from '#contracts/schemas/faults.js';
import type { RequestFacts } from '../faults/match.js';
import type { RecordedItem } from '../sandbox/journal-record.js';
import type { Answer } from '../wire/answer.js';
import type { Reading } from './dialect.js';

/** What rules and the journal see of a request: its queries, and their outcomes once it has an answer. */
export function factsOf(
  route: Route | null,
  reading: Reading | undefined,
  answer?: Answer,
): RequestFacts<RecordedItem> {
  const queries = reading?.queries ?? [];
  const verdicts = answer?.verdicts ?? [];
  const hasItems = reading?.isBatch && queries.length > 0;
  return {
    route,
    query: queries[0] ?? null,
    outcome: verdicts[0]?.outcome ?? null,
    variant: reading?.variant,
    write: reading?.write,
    batch: hasItems
      ? queries.map((query, place) => ({
          route,
          query,
          outcome: verdicts[place]?.outcome ?? null,
          explanation: verdicts[place]?.explanation ?? [],
          fault: null,
        }))
      : undefined,
  };
}
