// A suite for `pdpkit verify app`: the routes of an app, and how to look at and restore its data.
import { type Static, type TArray, type TOptional, type TString, type TUnsafe, Type } from '@sinclair/typebox';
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

const Phrases = (description: string): TArray<TString> =>
  Type.Array(Name(), { minItems: 1, description });
const Refusals = Phrases('Texts that mark an answer as a refusal. They never excuse data in it');
const Hides = Phrases('Texts that the granted answer has, and that none without a grant may have');

const RequestKeys = {
  request: Type.Optional(RequestLine),
  body: Type.Optional(
    Type.Unknown({ description: 'A string is sent as it is. Other data is sent as JSON' }),
  ),
  headers: Type.Optional(Texts("Laid over the suite's")),
};

export const Capture = Closed({
  json: Type.Optional(Type.String({ description: 'A JSON pointer into the body, such as /id' })),
  header: Type.Optional(Name('The name of a header')),
  cookie: Type.Optional(Name('The name of a cookie that the user holds after this step')),
  regex: Type.Optional(Name('Its first group, or else its whole match in the body')),
});
export type Capture = Static<typeof Capture>;

/** Has one of `request`, `token` and `run`. */
export const SuiteStep = Closed({
  ...RequestKeys,
  capture: Type.Optional(Dictionary(Capture, { description: 'Variables to read from the answer' })),
  token: Type.Optional(Dictionary(Type.Unknown(), { description: 'The claims of a JWT to sign' })),
  run: Type.Optional(Run),
  as: Type.Optional(Name('The variable that takes the token, or the output of the command')),
});
export type SuiteStep = Static<typeof SuiteStep>;

const StepOrLine = Type.Union([RequestLine, SuiteStep], {
  expected: 'a request such as "GET /login", or a mapping with "request", "token" or "run"',
});
const Steps = (description: string): TArray<typeof StepOrLine> =>
  Type.Array(StepOrLine, { maxItems: 100, description });

const Selector = (verb: string): TOptional<TString> =>
  Type.Optional(Name(`The Playwright selector of what to ${verb}`));

/** Has one of `click`, `hover`, `fill`, `select` and `press`. */
const PageAction = Closed({
  click: Selector('click'),
  hover: Selector('point at'),
  fill: Selector('type into'),
  select: Selector('choose from'),
  press: Selector('press a key in'),
  with: Type.Optional(
    Type.Union([Type.String(), Type.Number()], {
      expected: 'a string',
      description: 'The text to type, the option to choose or the key to press',
    }),
  ),
});

/** Has one of `request`, `run` and `page`. */
export const SuiteRoute = Closed({
  ...RequestKeys,
  run: Type.Optional(Run),
  page: Type.Optional(Name("A path under the suite's `url`, to open in Chromium")),
  do: Type.Optional(
    Type.Array(PageAction, {
      minItems: 1,
      maxItems: 100,
      description: 'Done once the page has loaded. The checks that they cause are the ones tested',
    }),
  ),
  storage: Type.Optional(Texts("What the page's localStorage starts with")),
  name: Type.Optional(Name('What reports call it. Default: the request, the command or the page')),
  before: Type.Optional(Steps('Run before every attempt, with a healthy PDP')),
  state: Type.Optional(State),
  reset: Type.Optional(Reset),
  anyOf: Type.Optional(Permissions('Asked together, and one grant is enough')),
  advisory: Type.Optional(Permissions('Asked, but its denial need take nothing away')),
  harmless: Type.Optional(Harmless),
  refusals: Type.Optional(Refusals),
  hides: Type.Optional(Hides),
  public: Type.Optional(Type.Boolean({ description: 'It need not ask the PDP' })),
});
export type SuiteRoute = Static<typeof SuiteRoute>;

export const Suite = Closed({
  $schema: Type.Optional(Type.String()),
  version: Type.Optional(
    Type.Union([Type.Literal(1), Type.Literal(2)], {
      expected: 'the number 2, or 1 for the older format',
      description: 'With 2, verdicts rest on evidence alone, and an open question is exit 2',
    }),
  ),
  url: Type.Optional(
    Type.String({ minLength: 1, expected: "the app's URL, such as http://127.0.0.1:3000" }),
  ),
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
  env: Type.Optional(Texts('More variables for the app and the commands that the kit starts')),
  ready: Type.Optional(
    Type.Union([RequestLine, Closed({ run: Run })], {
      expected: 'a request such as "GET /health", or {run: COMMAND}',
      description: 'Tried after every start, until it succeeds',
    }),
  ),
  login: Type.Optional(Steps('Run after every start, and whenever the session is lost')),
  strangerLogin: Type.Optional(Steps('The same for another user')),
  state: Type.Optional(State),
  reset: Type.Optional(Reset),
  harmless: Type.Optional(Harmless),
  refusals: Type.Optional(Refusals),
  hides: Type.Optional(Hides),
  allow: Type.Optional(Phrases('The origins that pages may reach, besides the app and the PDP')),
  routes: Type.Array(
    Type.Union([RequestLine, SuiteRoute], {
      expected: 'a request such as "GET /items/7", or a mapping with "request", "run" or "page"',
    }),
    { minItems: 1, maxItems: 1000, expected: 'a list of 1 to 1,000 routes' },
  ),
});
export type Suite = Static<typeof Suite>;
