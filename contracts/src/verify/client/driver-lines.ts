// Reads a driver's standard output, in which answers stand among whatever else it prints.
import { parseJson } from '../../notation/json.js';
import { clip, quote } from '../../text/printable.js';
import { isRecord } from '../../validation/mistakes.js';
import { KIT_LIMITS } from '../runner/limits.js';
import type { Reply } from './driver.js';

const NEWLINE = 0x0a;

/** Cuts bytes into lines. It never holds more than one line of the longest length allowed. */
export class LineSplitter {
  #buffer = Buffer.alloc(0);
  /** Of the whole line so far, even past the limit. */
  #length = 0;

  constructor(private readonly onLine: (line: string) => void) {}

  get heldBytes(): number {
    return this.#buffer.length;
  }

  push(chunk: Buffer): void {
    let from = 0;
    for (let end; (end = chunk.indexOf(NEWLINE, from)) >= 0; from = end + 1) {
      this.#keep(chunk, from, end);
      this.flush();
    }
    this.#keep(chunk, from, chunk.length);
  }

  /** What has come of a line that has not ended. */
  unfinished(): string {
    if (this.#length <= KIT_LIMITS.lineBytes) return this.#buffer.toString('utf8', 0, this.#length);
    return `(a line of more than ${KIT_LIMITS.lineBytes} bytes, which was not read)`;
  }

  flush(): void {
    if (this.#length === 0) return;
    const line = this.unfinished();
    this.#length = 0;
    this.onLine(line);
  }

  #keep(chunk: Buffer, from: number, end: number): void {
    const at = this.#length;
    this.#length += end - from;
    if (this.#length > KIT_LIMITS.lineBytes) return;
    if (this.#length > this.#buffer.length) {
      const grown = Buffer.alloc(Math.min(this.#length * 2, KIT_LIMITS.lineBytes));
      this.#buffer.copy(grown);
      this.#buffer = grown;
    }
    chunk.copy(this.#buffer, at, from, end);
  }
}

/** The reply to question `id` that the line holds. Undefined for any other output. */
export function readReply(line: string, id: number): Reply | undefined {
  // `trim` also drops a byte-order mark and a carriage return.
  const text = line.trim();
  // Most of a noisy driver's lines are not JSON, and a failed parse is slow.
  const object = text.startsWith('{') ? parseJson(text) : undefined;
  if (!isRecord(object) || (object.id !== id && object.id !== String(id))) return undefined;
  const { granted, error } = object;
  // A log line, or an echo of the question, can carry the id too.
  if (granted === undefined && error === undefined && Object.keys(object).length > 1) return;
  const thrown = error == null ? undefined : clip(typeof error === 'string' ? error : line, 300);
  if (typeof granted === 'boolean') return { kind: 'answer', granted, error: thrown || undefined };
  if (granted == null && thrown !== undefined) {
    return { kind: 'answer', granted: false, error: thrown };
  }
  const problem = `The driver answered ${quote(clip(line))}, which has neither "granted" as true or false nor "error".`;
  return { kind: 'malformed', problem };
}
