// A value for whatever an OpenAPI document describes.
import { isRecord } from '../../../../validation/mistakes.js';
import type { Description, Part } from './description.js';

const DEEPEST = 6;
/** Schemas that refer to each other can describe a value of any size. */
const MOST_VALUES = 500;
const FORMATS = new Map([
  ['date', '2030-01-31'],
  ['date-time', '2030-01-31T12:00:00Z'],
  ['email', 'ada@example.com'],
  ['uri', 'https://example.com/'],
  ['uuid', '00000000-0000-4000-8000-000000000001'],
]);

export class Examples {
  #valuesLeft = 0;

  /** @param secretNames Is given the names of the fields that have `format: password`. */
  constructor(
    private readonly api: Description,
    private readonly secretNames: Set<string>,
  ) {}

  /** For a parameter or a media type: the example that it gives, or else one made from its schema. */
  of(part: Part): unknown {
    const { api } = this;
    this.#valuesLeft = MOST_VALUES;
    const [name] = Object.keys(api.at(part, 'examples'));
    const named = name === undefined ? undefined : api.at(part, 'examples', name).value;
    // Swagger 2 has a parameter's type on the parameter itself.
    const schema = 'schema' in part ? api.at(part, 'schema') : part;
    this.#notePasswords({ properties: { [String(part.name)]: schema } });
    this.#notePasswords(schema);
    return api.follow(part.example) ?? api.follow(named) ?? this.#fromSchema(schema, 0);
  }

  #notePasswords(schema: Part): void {
    for (const [name, field] of Object.entries(
      isRecord(schema.properties) ? schema.properties : {},
    ))
      if (isRecord(field) && field.format === 'password') this.secretNames.add(name);
  }

  #fromSchema(schema: Part, depth: number): unknown {
    const { api } = this;
    const {
      example,
      examples,
      enum: choices,
      type,
      format,
      minimum,
      required,
      properties,
    } = schema;
    this.#notePasswords(schema);
    const first = (list: unknown): unknown => (Array.isArray(list) ? list[0] : undefined);
    const given =
      api.follow(example) ?? first(examples) ?? schema.const ?? schema.default ?? first(choices);
    if (given !== undefined) return given;
    this.#valuesLeft -= 1;
    if (depth > DEEPEST || this.#valuesLeft < 0) return null;
    const inner = (part: Part): unknown => this.#fromSchema(part, depth + 1);
    const [variant] = [...api.listAt(schema, 'oneOf'), ...api.listAt(schema, 'anyOf')];
    if (variant) return inner(variant);
    const parts = api.listAt(schema, 'allOf').map(inner);
    if (parts.length > 0 && !parts.some(isRecord) && !properties) return parts[0];

    const kind = [type].flat().find((name) => name !== 'null');
    if (kind === 'integer' || kind === 'number')
      return typeof minimum === 'number' ? Math.max(minimum, 1) : 1;
    if (kind === 'boolean') return true;
    if (kind === 'array') return [inner(api.at(schema, 'items'))];
    if (kind !== 'object' && !properties && parts.length === 0)
      return FORMATS.get(String(format)) ?? '1';
    const fields = Object.keys(api.at(schema, 'properties'))
      .filter((name) => !Array.isArray(required) || required.includes(name))
      .map((name) => [name, api.at(schema, 'properties', name)] as const)
      .filter(([, field]) => field.readOnly !== true);
    return Object.fromEntries([
      ...parts.filter(isRecord).flatMap((part) => Object.entries(part)),
      ...fields.map(([name, field]) => [name, inner(field)]),
    ]);
  }
}
