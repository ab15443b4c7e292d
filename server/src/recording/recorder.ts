// Writes down each distinct query that passes through to a real PDP, with its outcome.
import { isDeepStrictEqual } from 'node:util';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import type { Warning } from '#contracts/schemas/control.js';
import type { Policy, RecordedCheck } from '#contracts/schemas/policy.js';
import { printable, quote } from '#contracts/text/printable.js';
import type { Reading } from '../dialects/dialect.js';
import { asksForFilter } from '../dialects/resource-filter.js';
import { LIMITS, megabytes } from '../limits/limits.js';
import { isTooDeep } from '#contracts/notation/json.js';
import { holdsInexactNumber } from '../policy/check-policy.js';
import { digestOf } from '../policy/credentials.js';
import type { Summary } from '../wire/answer.js';
import { lineOf } from './layout.js';
import { withoutCredentials, writtenQueryOf } from './recorded-query.js';
import { RecordingFile } from './recording-file.js';

function notRecorded(reason: string): Warning {
  return { kind: 'not-recorded', message: `A check was not recorded: ${reason}` };
}

/** In a filter such as "all but this id", a hidden or a rounded value would let other rows through. */
function altersFilter({ asked, verdict }: RecordedCheck, entry: RecordedCheck): boolean {
  if (!asksForFilter(asked)) return false;
  return holdsInexactNumber(verdict) || !isDeepStrictEqual(entry.verdict, verdict);
}

export class Recorder {
  private constructor(private readonly file: RecordingFile) {}

  /** `option` is what the user calls the option that gave the path. */
  static async open(path: string, option: string, opa: Policy['opa']): Promise<Recorder> {
    try {
      return new Recorder(await RecordingFile.open(path, opa));
    } catch (error) {
      const cause = messageOf(error);
      throw new InputError(`${option}: ${printable(path)} was left as it is.\n${cause}`);
    }
  }

  /** Resolves once the checks are on disk, to a warning of each kind about those that are not. */
  async record(reading: Reading, summary: Summary): Promise<Warning[]> {
    const { queries, variant, asked } = reading;
    const { verdicts = [], wholeVerdicts = [] } = summary;
    if (variant !== undefined && verdicts.length > 0) {
      return [notRecorded('its outcome depends on actors or contextual tuples.')];
    }
    const warnings = new Map<string, Warning>();
    queries.forEach((query, place) => {
      const verdict = wholeVerdicts[place];
      // A verdict that cannot be read is not known to be a grant. It is still replayed as it came.
      const expect = verdicts[place]?.outcome ?? (verdict && 'denied');
      const written = expect && writtenQueryOf(query, asked);
      const warning = written && this.#add({ ...written, expect, ...(verdict && { verdict }) });
      if (warning) warnings.set(warning.kind, warning);
    });
    try {
      await this.file.flush();
    } catch (error) {
      const message = `The recording could not be saved: ${messageOf(error)}`;
      return [...warnings.values(), { kind: 'recording-not-saved', message }];
    }
    return [...warnings.values()];
  }

  /** Rejects if something that was recorded is still not on disk. */
  async close(): Promise<void> {
    try {
      await this.file.flush();
    } catch (error) {
      throw new InputError(`The recording could not be saved: ${messageOf(error)}`);
    }
  }

  #add(check: RecordedCheck): Warning | undefined {
    const earlier = this.file.outcomeOf(check);
    if (earlier === check.expect) return undefined;
    if (earlier) {
      const query = `${quote(check.permission)} for ${quote(check.subject)}`;
      const message = `${query} is now ${check.expect}, and stays recorded as ${earlier}. Record into a new file to start afresh.`;
      return { kind: 'recording-differs', message };
    }
    const entry = withoutCredentials(check, (secret) => digestOf(secret, this.file.salt));
    if (altersFilter(check, entry)) {
      return notRecorded(
        'its filter has a value that looks secret, or a number that would be rounded.',
      );
    }
    const line = lineOf(entry);
    // In the file it stands two levels down, inside the policy and its list.
    if (isTooDeep(`[[${line}]]`)) return notRecorded('it is nested too deeply for a policy file.');
    if (this.file.bytes + Buffer.byteLength(line) > LIMITS.recordingBytes) {
      return notRecorded(`the file would pass its limit of ${megabytes(LIMITS.recordingBytes)}.`);
    }
    this.file.add(entry, line);
    return undefined;
  }
}
