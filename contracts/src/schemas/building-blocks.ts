// Pieces that the other schemas share. An `expected` annotation is the phrase that a mistake is
// reported with: `expected ${expected}, got ...`.
import {
  type ObjectOptions,
  type Static,
  type TNull,
  type TObject,
  type TProperties,
  type TRecord,
  type TSchema,
  type TString,
  type TUnion,
  type TUnsafe,
  Type,
} from '@sinclair/typebox';

export function Nullable<T extends TSchema>(schema: T): TUnion<[T, TNull]> {
  return Type.Union([schema, Type.Null()]);
}

/** An object that refuses keys it does not list, since a misspelt one would change its meaning. */
export function Closed<T extends TProperties>(properties: T, options?: ObjectOptions): TObject<T> {
  return Type.Object(properties, { ...options, additionalProperties: false });
}

/** TypeBox's own pattern for a record's keys lets a key with a line break through unchecked. */
export function Dictionary<T extends TSchema>(
  value: T,
  options?: ObjectOptions,
): TRecord<TString, T> {
  return Type.Record(Type.String({ pattern: '^[\\s\\S]*$' }), value, options);
}

export function OneOf<const T extends readonly string[]>(
  names: T,
  description?: string,
): TUnsafe<T[number]> {
  const literals = names.map((name) => Type.Literal(name));
  return Type.Unsafe<T[number]>(Type.Union(literals, description ? { description } : {}));
}

export function Name(description?: string): TString {
  return Type.String({
    minLength: 1,
    expected: 'a non-empty string',
    ...(description && { description }),
  });
}

export const Count = Type.Integer({ minimum: 0, expected: 'a whole number, 0 or more' });

export const ReferenceText = Type.String({
  pattern: '^[^:]*:[\\s\\S]',
  expected: 'a reference such as "user:ada"',
  description: '`type:id`, split at the first colon',
});

export const Duration = Type.Union([Type.Number({ minimum: 0 }), Type.String()], {
  expected: 'a duration such as 200ms, 2s or 5m',
  description: 'Such as `200ms`, `2s` or `5m`. A bare number is milliseconds.',
});
export type Duration = Static<typeof Duration>;

export const Aal = OneOf(['aal1', 'aal2', 'aal3']);
export type Aal = Static<typeof Aal>;

export const RaisedAal = OneOf(['aal2', 'aal3']);
export type RaisedAal = Static<typeof RaisedAal>;
