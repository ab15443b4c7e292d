import { printable } from '#contracts/text/printable.js';
import { entryOf } from '../../sandbox/journal-entry.js';
import type { JournalRecord } from '../../sandbox/journal-record.js';
import { Tally } from '../../sandbox/tally.js';
import type { IndexedPolicy } from '../../policy/index-policy.js';
import { type Colours, coloursFor } from './colours.js';
import { requestLines } from './request-line.js';

const MOST_UNREAD_BYTES = 1024 * 1024;

/** What a running emulator prints, as text or as JSON lines. */
export class Log {
  /** Of all sandboxes, and across resets. */
  readonly tally = new Tally();
  readonly colours: Colours;

  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly format: { quiet?: boolean; json?: boolean },
  ) {
    this.colours = coloursFor(stream);
  }

  /** `lines` must be printable already, as they may hold colours. */
  print(event: string, fields: object, lines: () => string[]): void {
    // A reader that does not keep up loses lines rather than filling memory.
    if (this.stream.writableLength > MOST_UNREAD_BYTES) return;
    const text = this.format.json
      ? printable(JSON.stringify({ event, ...fields }))
      : lines().join('\n');
    this.stream.write(`${text}\n`);
  }

  warn(kind: string, message: string): void {
    this.print('warning', { kind, message }, () => [
      `${this.colours.yellow('warning')}  ${printable(message)}`,
    ]);
  }

  request(record: JournalRecord, isNew: boolean): void {
    if (!this.format.quiet && record.durationMs !== null) {
      const fields = this.format.json ? entryOf(record) : {};
      this.print('request', fields, () => requestLines(record, this.colours));
    }
    if (!isNew) return;
    for (const { kind, message } of record.warnings) {
      if (this.tally.warnings[kind] !== undefined) continue;
      this.tally.warnings[kind] = 0;
      this.warn(kind, message);
    }
    this.tally.count(record);
  }

  reloaded({ warnings }: IndexedPolicy): void {
    this.print('reload', {}, () => [this.colours.cyan('Reloaded the policy.')]);
    for (const warning of warnings) this.warn('policy', warning);
  }

  brokenSave(message: string): void {
    this.print('reload-failed', { message }, () => [
      ...message.split('\n').map(printable),
      this.colours.red('The policy was not reloaded. The last good one is still being served.'),
    ]);
  }
}
