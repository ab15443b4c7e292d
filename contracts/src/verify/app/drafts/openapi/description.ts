// An OpenAPI document with the files that it refers to. Nothing is read from the network, or from
// outside the document's project.
import { dirname, relative, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import type { Document } from '../../../../documents/document.js';
import { DOCUMENT_LIMITS } from '../../../../documents/limits.js';
import { parseYaml } from '../../../../documents/parse-yaml.js';
import { readText } from '../../../../documents/read-text.js';
import { InputError } from '../../../../errors/input-error.js';
import { keysOf } from '../../../../notation/pointer.js';
import { replaceSecrets } from '../../../../secrets/find-secrets.js';
import { quote } from '../../../../text/printable.js';
import { isRecord, type Path } from '../../../../validation/mistakes.js';
import { HIDDEN } from '../../reports/hide-secrets.js';
import { demandInside, projectOf } from '../project-files.js';

export type Part = Record<string, unknown>;

/** A `$ref`, and where it was written. */
interface Reference {
  written: string;
  file: string;
  path: Path;
  document: Document;
}

export class Description {
  /** One line for each reference that could not be followed. */
  readonly problems = new Set<string>();
  /** How often such a reference was met. */
  misses = 0;
  readonly document: Document;
  readonly #project: string;
  /** Each file is opened when it is first needed. One that cannot be has its error here. */
  readonly #files = new Map<string, Document | InputError>();
  readonly #references = new WeakMap<object, Reference>();
  /** The references that are being followed right now. */
  readonly #following = new Set<Reference>();

  constructor(path: string) {
    this.#project = projectOf(path);
    this.document = this.#read(resolve(path), path);
    this.#files.set(resolve(path), this.document);
  }

  get root(): Part {
    return this.document.value as Part;
  }

  /** The mapping under `keys`, with references followed. Empty if there is none. */
  at(part: unknown, ...keys: string[]): Part {
    const found = this.follow(this.#under(part, keys));
    return isRecord(found) ? found : {};
  }

  listAt(part: Part, key: string): Part[] {
    const list = this.follow(part[key]);
    return Array.isArray(list) ? list.map((item) => this.at(item)) : [];
  }

  /** What a reference leads to, with the keys beside it laid over that. Undefined if it leads nowhere. */
  follow(value: unknown): unknown {
    const reference = isRecord(value) ? this.#references.get(value) : undefined;
    if (!reference) return value;
    if (this.#following.has(reference)) return this.#miss(reference, 'leads back to itself');
    if (this.#following.size >= DOCUMENT_LIMITS.nesting)
      return this.#miss(reference, 'leads through too many others');
    const [, address = '', pointer = ''] = /^([^#]*)#?(.*)$/s.exec(reference.written) ?? [];
    const document = address ? this.#open(address, reference.file) : reference.document;
    if (document instanceof InputError)
      return this.#miss(reference, `was not opened: ${document.message.replace(/\.$/, '')}`);
    const fragment = unescape(pointer);
    // Any other fragment is an anchor, and those are not looked up.
    const isPointer = fragment === '' || fragment.startsWith('/');
    this.#following.add(reference);
    const missesBefore = this.misses;
    const found = isPointer
      ? this.follow(this.#under(document.value, keysOf(fragment)))
      : undefined;
    this.#following.delete(reference);
    if (found === undefined && this.misses === missesBefore)
      return this.#miss(reference, `is not in ${address ? 'that' : 'this'} document`);
    const { $ref, ...beside } = value as Part;
    return isRecord(found) ? { ...found, ...beside } : found;
  }

  #under(value: unknown, keys: string[]): unknown {
    const has = (outer: unknown, key: string): outer is object =>
      typeof outer === 'object' && outer !== null && Object.hasOwn(outer, key);
    return keys.reduce<unknown>((outer, key) => {
      const inner = has(outer, key) ? outer : this.follow(outer);
      return has(inner, key) ? Reflect.get(inner, key) : undefined;
    }, value);
  }

  #miss({ written, document, path }: Reference, problem: string): undefined {
    const message = `${quote(replaceSecrets(written, () => HIDDEN))} ${problem}.`;
    for (const line of document.describe([{ path, message }])) this.problems.add(line);
    this.misses += 1;
    return undefined;
  }

  #open(address: string, from: string): Document | InputError {
    if (/^([a-z][\w+.-]*:|[/\\]{2})/i.test(address))
      return new InputError('only files of the project are. Save a copy there');
    const file = resolve(dirname(from), unescape(address));
    try {
      if (!this.#files.has(file)) {
        demandInside(this.#project, file, "the document's project");
        this.#files.set(file, this.#read(file, relative('', file)));
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#files.set(file, error);
    }
    return this.#files.get(file) as Document | InputError;
  }

  #read(file: string, name: string): Document {
    const document = parseYaml(readText(name), name, { keepsLongIntegers: true });
    const noteReferences = (value: unknown, path: Path): void => {
      if (typeof value !== 'object' || value === null) return;
      if (isRecord(value) && typeof value.$ref === 'string')
        this.#references.set(value, {
          written: value.$ref,
          file,
          document,
          path: [...path, '$ref'],
        });
      for (const [key, item] of Object.entries(value))
        noteReferences(item, [...path, Array.isArray(value) ? Number(key) : key]);
    };
    noteReferences(document.value, []);
    return document;
  }
}
