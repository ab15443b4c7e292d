// References within an OpenAPI document, and a value for whatever it describes.
import { quote } from '../../../text/printable.js';
import { isRecord, type Path } from '../../../validation/mistakes.js';
import type { MistakeList } from '../../../documents/mistake-list.js';

/** A mapping in the document, and where it is. */
export interface Part {
  value: Record<string, unknown>;
  path: Path;
}

const DEEPEST = 6;
/** Schemas that refer to each other can describe a value of any size. */
const MOST_VALUES = 500;
const FORMATS: Record<string, string> = {
  date: '2030-01-31',
  'date-time': '2030-01-31T12:00:00Z',
  email: 'ada@example.com',
  uri: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000001',
};

export class OpenApi {
  /** References to other files, which are never opened. */
  readonly unopened = new Set<string>();
  #valuesLeft = 0;

  constructor(
    readonly root: Part,
    readonly mistakes: MistakeList,
  ) {}

  /** The mapping under `keys`, with references followed. Empty if there is none. */
  at(part: Part, ...keys: (string | number)[]): Part {
    let value: unknown = part.value;
    let path = part.path;
    for (const key of keys) {
      value =
        typeof value === 'object' && value !== null && Object.hasOwn(value, key)
          ? Reflect.get(value, key)
          : undefined;
      path = [...path, key];
    }
    return this.#follow({ value: isRecord(value) ? value : {}, path }, new Set());
  }

  listAt(part: Part, key: string): Part[] {
    const list = part.value[key];
    return Array.isArray(list) ? list.map((_, index) => this.at(part, key, index)) : [];
  }

  /** For a parameter or a media type: the example that it gives, or else one made from its schema. */
  exampleOf(part: Part): unknown {
    this.#valuesLeft = MOST_VALUES;
    const [name] = Object.keys(this.at(part, 'examples').value);
    const named = name === undefined ? undefined : this.at(part, 'examples', name).value.value;
    // Swagger 2 has a parameter's type on the parameter itself.
    return (
      part.value.example ??
      named ??
      this.#fromSchema('schema' in part.value ? this.at(part, 'schema') : part, 0)
    );
  }

  #follow(part: Part, seen: Set<string>): Part {
    const { $ref } = part.value;
    if (typeof $ref !== 'string') return part;
    if (!$ref.startsWith('#/')) {
      this.unopened.add($ref.replace(/#.*/s, ''));
      return { ...part, value: {} };
    }
    const path = $ref
      .slice(2)
      .split('/')
      .map((step) =>
        step
          .replace(/%7B/gi, '{')
          .replace(/%7D/gi, '}')
          .replaceAll('%20', ' ')
          .replaceAll('~1', '/')
          .replaceAll('~0', '~'),
      );
    const value = path.reduce<unknown>(
      (inner, step) =>
        typeof inner === 'object' && inner !== null ? Reflect.get(inner, step) : undefined,
      this.root.value,
    );
    if (value !== undefined && !seen.has($ref))
      return this.#follow({ value: isRecord(value) ? value : {}, path }, seen.add($ref));
    const message = `${quote($ref)} ${seen.has($ref) ? 'leads back to itself' : 'is not in this document'}.`;
    if (!this.mistakes.items.some((known) => known.message === message))
      this.mistakes.add([...part.path, '$ref'], message);
    return { ...part, value: {} };
  }

  #fromSchema(schema: Part, depth: number): unknown {
    const {
      example,
      examples,
      enum: choices,
      type,
      format,
      minimum,
      required,
      properties,
    } = schema.value;
    const first = (list: unknown): unknown => (Array.isArray(list) ? list[0] : undefined);
    const given =
      example ?? first(examples) ?? schema.value.const ?? schema.value.default ?? first(choices);
    if (given !== undefined) return given;
    this.#valuesLeft -= 1;
    if (depth > DEEPEST || this.#valuesLeft < 0) return null;
    const inner = (part: Part): unknown => this.#fromSchema(part, depth + 1);
    const [variant] = [...this.listAt(schema, 'oneOf'), ...this.listAt(schema, 'anyOf')];
    if (variant) return inner(variant);
    const parts = this.listAt(schema, 'allOf').map(inner);
    if (parts.length > 0 && !parts.some(isRecord) && !properties) return parts[0];

    const kind = [type].flat().find((name) => name !== 'null');
    if (kind === 'integer' || kind === 'number')
      return typeof minimum === 'number' ? Math.max(minimum, 1) : 1;
    if (kind === 'boolean') return true;
    if (kind === 'array') return [inner(this.at(schema, 'items'))];
    if (kind !== 'object' && !properties && parts.length === 0)
      return FORMATS[String(format)] ?? '1';
    const fields = Object.keys(isRecord(properties) ? properties : {})
      .filter((name) => !Array.isArray(required) || required.includes(name))
      .map((name) => [name, this.at(schema, 'properties', name)] as const)
      .filter(([, field]) => field.value.readOnly !== true);
    return Object.assign(
      {},
      ...parts.filter(isRecord),
      Object.fromEntries(fields.map(([name, field]) => [name, inner(field)])),
    );
  }
}
