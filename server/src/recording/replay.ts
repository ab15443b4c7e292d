// What a recording adds to the emulator's own answer.
import { releaseIntegers } from '#contracts/notation/held-integers.js';
import type { Warning } from '#contracts/schemas/control.js';
import { quote } from '#contracts/text/printable.js';
import type { Reading } from '../dialects/dialect.js';
import { queryFrom } from '../policy/query.js';
import type { RecordedIndex } from '../policy/recorded-index.js';
import type { Answer } from '../wire/answer.js';
import { withoutCredentials, writtenQueryOf } from './recorded-query.js';

/** About the first of a request's checks that the recording does not answer, if there is one. */
function unrecordedWarning(recorded: RecordedIndex, reading: Reading): Warning | undefined {
  for (const query of reading.queries) {
    const written = writtenQueryOf(query, reading.asked);
    if (!written) continue;
    if (reading.variant === undefined && recorded.lookUp(queryFrom(written))) continue;
    const shown = quote(withoutCredentials(written, () => 'hidden'));
    const message = `The recording does not hold ${shown}, so the rest of the policy decided.`;
    return { kind: 'unrecorded-query', message };
  }
  return undefined;
}

/** The answer with its integers as the real PDP wrote them. `warn` hears of a check that was not recorded. */
export function replayed(
  answer: Answer,
  reading: Reading,
  recorded: RecordedIndex | undefined,
  warn: (warning: Warning) => void,
): Answer {
  if (!recorded || !answer.verdicts) return answer;
  const warning = unrecordedWarning(recorded, reading);
  if (warning) warn(warning);
  return { ...answer, body: releaseIntegers(answer.body.toString()) };
}
