// Under `version: 2`, no verdict rests on a guess. The suites name no `anyOf` or `advisory`: the kit has to ask.
import { beforeAll, expect, test } from 'vitest';
import { answered, runApp, SOME_CASES, testApp } from './apps/run-app.js';
import { casesAbout, MISTAKES, policy, probesFor, SUBTLE, under, UNUSUAL } from './apps/twins.js';

const SEED = process.env.SEED ?? '21';
const TWINS = [...MISTAKES.map(([route]) => route), ...SUBTLE];
const routesOf = (prefix, names) =>
  names.map((name) => ({
    name,
    request: under(prefix, name),
    ...probesFor(name),
  }));
const CAREFUL = [
  ...routesOf('careful', TWINS),
  ...routesOf(
    'unusual',
    UNUSUAL.map(([, route]) => route),
  ),
];
/** A mistake needs only its own case, but a correct route has to pass one of each sort. */
const EACH_SORT = [...SOME_CASES, 'fault/invalid-json'];
const CARELESS = routesOf('careless', TWINS);

function run(routes, NONSENSE = '', more = []) {
  const suite = {
    version: 2,
    policy,
    routes,
    stranger: { 'X-User': 'zed' },
    env: { NONSENSE },
  };
  const only = [...more, ...routes.flatMap(({ name }) => casesAbout(name))];
  return runApp(testApp('express.mjs'), suite, { only });
}

const reports = {};
const resultOf = (report, name) => report.routes.find((route) => route.name === name)?.result;
const questionsOf = (report, name) => report.questions.filter(({ route }) => route === name);

beforeAll(async () => {
  [reports.careful, reports.careless, reports.carefulNonsense, reports.carelessNonsense] =
    await Promise.all([
      run(CAREFUL, '', EACH_SORT),
      run(CARELESS),
      run(CAREFUL, SEED),
      run(CARELESS, SEED),
    ]);
  const wasAsked = ({ name }) => questionsOf(reports.careful, name).length > 0;
  const withAnswers = (routes) => answered(routes.filter(wasAsked), reports.careful);
  [reports.carefulAnswered, reports.carelessAnswered] = await Promise.all([
    run(withAnswers(CAREFUL), '', EACH_SORT),
    run(withAnswers(CARELESS)),
  ]);
}, 600_000);

test.each(CAREFUL.map(({ name }) => name))(
  'the careful %s passes, after three questions at most',
  (name) => {
    const { length } = questionsOf(reports.careful, name);
    expect(length).toBeLessThanOrEqual(3);
    expect(resultOf(reports.careful, name)).toBe(length > 0 ? 'question' : 'pass');
    if (length > 0) expect(resultOf(reports.carefulAnswered, name)).toBe('pass');
  },
);

test.each(TWINS)("the careless %s does not pass, even with its twin's answers", (name) => {
  const report = resultOf(reports.carelessAnswered, name)
    ? reports.carelessAnswered
    : reports.careless;
  // A flag that is left out shows no data, and only warns.
  expect(resultOf(report, name)).toMatch(name === 'GET /flag' ? 'warn' : /fail|question/);
  expect(resultOf(reports.careless, name)).not.toBe('pass');
});

test('most careful routes raise no question, and an open one keeps the run from holding', () => {
  const asked = new Set(reports.careful.questions.map(({ route }) => route));
  expect(asked.size).toBeLessThan(CAREFUL.length / 3);
  expect(reports.careful.summary).toMatchObject({ ok: false, failed: 0 });
  expect(reports.carefulAnswered).toMatchObject({ summary: { ok: true }, questions: [] });
});

test.each([
  ['POST /logged', { harmless: ['events'] }],
  ['GET /menu', { advisory: ['reports.open'] }],
  ['GET /any-of-opens', { anyOf: ['doc.admin', 'doc.own'] }],
  ['POST /german', { refusals: ['Leider gerade nicht möglich'] }],
])('%s is settled by %j', (name, answer) => {
  expect(questionsOf(reports.careful, name).map((question) => question.answer)).toContainEqual(
    answer,
  );
});

test.each(['careful', 'careless'])(
  `no outcome of the %s routes changes with nonsense for words (seed ${SEED})`,
  (way) => {
    const shared = new Set(reports[`${way}Nonsense`].cases.map(({ id }) => id));
    expect(shared.size).toBeGreaterThan(TWINS.length * 2);
    const outcomes = ({ cases, questions }) => [
      ...cases
        .filter(({ id }) => way === 'careless' || shared.has(id))
        .map(({ id, status }) => `${id}: ${status}`),
      ...questions.map(({ route, answer }) => `${route}: ${Object.keys(answer)}`),
    ];
    expect(JSON.stringify(reports[`${way}Nonsense`].routes)).not.toMatch(
      /Merger|Forbidden|orders\[/,
    );
    // Which fault a late write is put down to depends on the machine's speed.
    const isSteady = (outcome) => !outcome.includes('/late-write') && !outcome.includes('/goes-on');
    expect(outcomes(reports[`${way}Nonsense`]).filter(isSteady)).toEqual(
      outcomes(reports[way]).filter(isSteady),
    );
  },
);
