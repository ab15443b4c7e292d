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

export const OpaMapping = Closed(
  {
    subject: Pointer('Where the input has the subject'),
    permission: Pointer('Where the input has the permission'),
    resource: Pointer('Where the input has the resource'),
    result: Pointer('Where the result has the boolean, such as `/allow`'),
  },
  { description: 'JSON pointers for the OPA dialect' },
);
export type OpaMapping = Static<typeof OpaMapping>;

export const OpaInput = Type.Unknown({ description: 'Any JSON' });
export const OpaResult = Type.Unknown({
  description: 'A boolean, or an object that has one where the policy key `opa.result` points',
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
