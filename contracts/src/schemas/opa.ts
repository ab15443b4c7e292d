// Open Policy Agent's Data API on the wire, and how a policy says where its input keeps things.
import { type Static, type TOptional, type TString, Type } from '@sinclair/typebox';
import { Closed } from './building-blocks.js';

function Pointer(description: string): TOptional<TString> {
  return Type.Optional(
    Type.String({
      pattern: '^(/([^/~]|~[01])*)*$',
      maxLength: 255,
      expected: 'a JSON pointer of at most 255 characters, such as /user/name',
      description,
    }),
  );
}

export const OpaResultShape = Closed({
  path: Type.String({
    minLength: 1,
    maxLength: 255,
    expected: 'a glob of 1 to 255 characters, such as "portal/*"',
    description: "A glob over the document's path",
  }),
  granted: Type.Optional(Type.Unknown({ description: "A result that grants. Under `upstream` it may be left out, and is then learnt from the real answer" })),
  denied: Type.Optional(Type.Unknown({ description: 'A result that denies. Without it, a denial is an undefined result' })),
});
export type OpaResultShape = Static<typeof OpaResultShape>;

export const OpaMapping = Closed(
  {
    subject: Pointer('Where the input has the subject'),
    permission: Pointer('Where the input has the permission'),
    resource: Pointer('Where the input has the resource'),
    result: Pointer('Where the result has the boolean, such as `/allow`'),
    results: Type.Optional(Type.Array(OpaResultShape, { maxItems: 1000, expected: 'a list of at most 1,000 items such as {path, granted, denied}', description: 'For results that are no boolean. The first whose path matches counts' })),
  },
  { description: 'How the OPA dialect reads an input and writes a result' },
);
export type OpaMapping = Static<typeof OpaMapping>;

export const OpaInput = Type.Unknown({ description: 'Any JSON' });
export const OpaResult = Type.Unknown({
  description: 'A boolean, or what the policy key `opa.result` or `opa.results` says',
});

export const OpaRequest = Type.Object({ input: Type.Optional(OpaInput) });
export const OpaQueryString = Type.Object({ input: Type.String({ description: 'JSON' }) });
export const OpaResponse = Type.Object({ result: Type.Optional(OpaResult) });
export const OpaError = Type.Object({ code: Type.String(), message: Type.String() });

export const OpaBatchRequest = Type.Object({ inputs: Type.Record(Type.String(), OpaInput) });
export const OpaBatchResponse = Type.Object({
  responses: Type.Record(
    Type.String(),
    Type.Partial(
      Type.Object({
        result: OpaResult,
        http_status_code: Type.String({ description: 'Only in a 207, where some item has failed' }),
        ...OpaError.properties,
      }),
    ),
  ),
});

const compiling = {
  input: Type.Optional(OpaInput),
  unknowns: Type.Optional(Type.Array(Type.String())),
  options: Type.Optional(Type.Object({})),
};
export const OpaCompileRequest = Type.Object({ query: Type.String(), ...compiling });
export const OpaCompileResponse = Type.Object({
  result: Type.Object({
    queries: Type.Optional(Type.Array(Type.Array(Type.Unknown()), { description: '`[[]]` is always. Without it, never' })),
  }),
});
export const OpaFilterRequest = Type.Object(compiling);
export const OpaFilterResponse = Type.Object({
  result: Type.Optional(Type.Object({}, { description: 'A `query` in the form that Accept names. Without a result, never' })),
});
