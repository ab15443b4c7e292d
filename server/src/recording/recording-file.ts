import { randomBytes } from 'node:crypto';
import { accessSync, constants, mkdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '#contracts/errors/input-error.js';
import type { Outcome } from '#contracts/schemas/faults.js';
import type { Policy, RecordedCheck } from '#contracts/schemas/policy.js';
import { printable } from '#contracts/text/printable.js';
import { readText } from '#contracts/documents/read-text.js';
import { loadPolicyFile } from '../policy/policy-file.js';
import { queryFrom, type WrittenQuery } from '../policy/query.js';
import { RecordedIndex } from '../policy/recorded-index.js';
import { stampOf } from '../policy/watch-policy.js';
import { type Layout, layoutOf, lineOf, newLayout } from './layout.js';
import { replaceFile } from './replace-file.js';

/** A policy file that entries are added to. What someone else saves in it meanwhile is kept. */
export class RecordingFile {
  /** Roughly what the file's size will be once it is saved. */
  bytes = 0;
  #known = new RecordedIndex([]);
  #layout: Layout = () => '';
  /** The entries that this run has added since it last read the file. */
  #added: { entry: RecordedCheck; line: string }[] = [];
  /** How the file looked when it was last read or written. */
  #stamp = '';
  /** Raised by each entry. */
  #revision = 1;
  #savedRevision = 0;
  #writing: Promise<void> | undefined;

  /** `opa` says how OPA's inputs become queries. A replay has to read them in the same way. */
  private constructor(
    private readonly path: string,
    private readonly opa: Policy['opa'],
  ) {}

  /** Saves it at once, so that a file that cannot be written is known before anything is asked. */
  static async open(given: string, opa: Policy['opa']): Promise<RecordingFile> {
    const existing = statSync(given, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) throw new InputError(`${printable(given)} is not a file.`);
    if (existing) accessSync(given, constants.W_OK);
    else mkdirSync(dirname(given), { recursive: true });
    // Replacing a symbolic link would leave the file that it names behind.
    const file = new RecordingFile(existing ? realpathSync(given) : resolve(given), opa);
    await file.flush();
    return file;
  }

  /** For the digests of new entries. */
  get salt(): string {
    return (this.#known.salt ??= randomBytes(16).toString('hex'));
  }

  outcomeOf(query: WrittenQuery): Outcome | undefined {
    return this.#known.outcomeOf(queryFrom(query));
  }

  add(entry: RecordedCheck, line = lineOf(entry)): void {
    this.#known.add(entry, this.#added.length);
    this.#added.push({ entry, line });
    this.#revision += 1;
    this.bytes += Buffer.byteLength(`    - ${line}\n`);
  }

  /** Resolves once all that was added is on disk. Callers that come during a write share the next. */
  async flush(): Promise<void> {
    const wanted = this.#revision;
    while (this.#savedRevision < wanted) {
      this.#writing ??= this.#write().finally(() => (this.#writing = undefined));
      await this.#writing;
    }
  }

  async #write(): Promise<void> {
    if (stampOf(this.path) !== this.#stamp) this.#read();
    const revision = this.#revision;
    await replaceFile(this.path, this.#layout(this.#added.map(({ line }) => line)));
    this.#stamp = stampOf(this.path);
    this.#savedRevision = revision;
  }

  #read(): void {
    const exists = statSync(this.path, { throwIfNoEntry: false }) !== undefined;
    const text = exists ? readText(this.path) : '';
    const loaded = exists ? loadPolicyFile(this.path) : undefined;
    const isNew = text.trim() === '';
    if (this.opa && !isNew && !isDeepStrictEqual(loaded?.policy.written.opa, this.opa)) {
      throw new InputError(`It needs the key that the served policy has: opa: ${lineOf(this.opa)}`);
    }
    this.#layout = isNew
      ? newLayout(this.path, this.opa)
      : layoutOf(text, loaded?.document.value, this.path);
    this.#known = loaded?.policy.recorded ?? new RecordedIndex([]);
    this.bytes = Buffer.byteLength(text);
    for (const { entry, line } of this.#added.splice(0)) {
      if (!this.outcomeOf(entry)) this.add(entry, line);
    }
  }
}
