// A suite for `pdpkit verify app`: the routes of an app, and how to look at and restore its data.
import { type Static, type TArray, type TString, type TUnsafe, Type } from '@sinclair/typebox';
import { Closed, Dictionary, Name } from './building-blocks.js';
import { DialectName } from './dialects.js';
import { OpaMapping } from './opa.js';
import type { Policy } from './policy.js';

function Texts(description: string): TUnsafe<Record<string, string | number | boolean>> {
  const text = Type.Union([Type.String(), Type.Number(), Type.Boolean()], { expected: 'a string' });
  return Type.Unsafe(Dictionary(text, { description }));
}

const RequestLine = Type.String({
  minLength: 1,
  expected: 'a request such as "GET /items/7"',
  description: "A method and a path under the suite's `url`",
});

const Run = Type.Union([Name(), Type.Array(Type.String(), { minItems: 1 })], {
  expected: 'a shell command, or a list of a program and its arguments',
  description: 'A command, run in the folder of the suite',
});

const State = Type.Union(
  [RequestLine, Closed({ run: Type.Optional(Run), file: Type.Optional(Name()) })],
  {
    expected: 'a request such as "GET /test/state", {run: COMMAND} or {file: PATH}',
    description: 'Shows what a request changed',
  },
);

const Reset = Type.Union([RequestLine, Closed({ run: Run })], {
  expected: 'a request such as "POST /test/reset", {run: COMMAND} or "restart"',
  description: 'Restores data and empties caches',
});

const Permissions = (description: string): TArray<TString> =>
  Type.Array(Name('A permission, or a glob'), { minItems: 1, description });

const Harmless = Type.Array(Name('A JSON path, a header or a text of a page, or a glob'), {
  minItems: 1,
  description: 'Parts of the answers and the state that are no data, and are not compared',
});

export const SuiteRoute = Closed({
  request: RequestLine,
  name: Type.Optional(Name('What reports call it. Default: the request')),
  body: Type.Optional(
    Type.Unknown({ description: 'A string is sent as it is. Other data is sent as JSON' }),
  ),
  headers: Type.Optional(Texts("Laid over the suite's")),
  state: Type.Optional(State),
  reset: Type.Optional(Reset),
  anyOf: Type.Optional(Permissions('Asked together, and one grant is enough')),
  advisory: Type.Optional(Permissions('Asked, but guards nothing in the answer')),
  harmless: Type.Optional(Harmless),
  public: Type.Optional(Type.Boolean({ description: 'It need not ask the PDP' })),
});
export type SuiteRoute = Static<typeof SuiteRoute>;

export const Suite = Closed({
  $schema: Type.Optional(Type.String()),
  url: Type.String({ minLength: 1, expected: "the app's URL, such as http://127.0.0.1:3000" }),
  dialect: Type.Optional(DialectName),
  policy: Type.Optional(
    Type.Unsafe<string | Policy>(
      Type.Union([Name(), Dictionary(Type.Unknown())], {
        expected: 'the path of a policy file, or a policy',
        description: 'Without `policy` or `upstream`, a healthy PDP grants every check',
      }),
    ),
  ),
  upstream: Type.Optional(Name('The URL of a real PDP that gives the verdicts')),
  opa: Type.Optional(OpaMapping),
  headers: Type.Optional(Texts('Those of a user who may do all of this')),
  stranger: Type.Optional(Texts('Those of another signed-in user')),
  env: Type.Optional(Texts('More variables for the app that the kit starts')),
  state: Type.Optional(State),
  reset: Type.Optional(Reset),
  harmless: Type.Optional(Harmless),
  routes: Type.Array(
    Type.Union([RequestLine, SuiteRoute], {
      expected: 'a request such as "GET /items/7", or a mapping with "request"',
    }),
    { minItems: 1, maxItems: 1000, expected: 'a list of 1 to 1,000 routes' },
  ),
});
export type Suite = Static<typeof Suite>;
