import { JSDOM } from 'jsdom';
import { expect, test } from 'vitest';
import { formatHtml } from '../src/verify/app/reports/html.js';
import { reportOf } from '../src/verify/reports/report.js';

const HOSTILE = '"><img src=x onerror=alert(1)><script>alert(2)</script>';

function pageOf(rows, more = {}) {
  const results = rows.map(({ name, status = 'fail', rank, detail = `${name} went wrong.` }) => ({
    id: name,
    level: 'must',
    title: name,
    status,
    rank,
    detail,
  }));
  const cases = rows.map((row) => ({ ...row, id: row.name }));
  const check = { name: HOSTILE, result: 'fail', protects: [HOSTILE], granted: HOSTILE, cases };
  const routes = [{ name: HOSTILE, result: 'fail', checks: [check], cases: [] }];
  const { document } = new JSDOM(formatHtml({ ...reportOf(results, false), routes, ...more }))
    .window;
  return (selector) => [...document.querySelectorAll(selector)].map((each) => each.textContent);
}

test('it has the verdict, the failures worst first, the questions and then the routes', () => {
  const question = {
    route: 'GET /',
    text: 'Is it data?',
    answer: { harmless: ['a'] },
    otherwise: 'It leaks.',
    seen: [],
    cases: [],
  };
  const texts = pageOf(
    [
      { name: 'fault/empty-object', rank: 'malformed' },
      { name: 'app/enforced', rank: 'always' },
    ],
    { questions: [question] },
  );
  expect(texts('h1, h2, .card h3')).toEqual([
    'The contract is broken',
    'Failures',
    'app/enforced went wrong.',
    'fault/empty-object went wrong.',
    'Open questions',
    'Is it data?',
    'Routes',
  ]);
  expect(texts('#question dd pre')).toEqual(['harmless: ["a"]']);
});

test.each([
  ['200\n\n{"id":7,"rows":[{"cost":7},{"cost":71}]}', 'rows[].cost: 7', ['"cost": 7']],
  ['200\n\n<p>Card <b>4242 4242</b></p>', '"4242 4242"', ['4242 4242']],
  ['302\nlocation: /files/7', 'location: /files/7', ['location: /files/7']],
  ['200\n\ntext "Delete"\nbutton "Delete"', 'button "Delete"', ['button "Delete"']],
  ['200\n\n{"note":"a (long) te', 'note: "a (long) t…', ['"note": "a (long) t']],
])('it marks the leak in %j', (answer, leak, marked) => {
  expect(pageOf([{ name: 'fault/reset', answer, leaked: [leak] }])('#fail mark')).toEqual(marked);
});

test('it sums up the faults of a check by family', () => {
  const passed = ['status-404', 'reset', 'gzip'].map((name) => ({
    name: `fault/${name}`,
    status: 'pass',
  }));
  const tallies = pageOf([{ name: 'fault/status-500' }, ...passed])('.row .tally').filter(Boolean);
  expect(tallies).toEqual(['Outage ✓ 1', 'Error status ✗ 1 of 2', 'Odd grant ✓ 1']);
});

test("the app's text stays text, and a field of its own is not taken for a label", () => {
  const detail = `${HOSTILE}\nleaked:    ${HOSTILE}\n           fix: 1\nfix:       Deny.`;
  const texts = pageOf([
    { name: 'fault/reset', detail, answer: HOSTILE, leaked: [HOSTILE], screenshot: HOSTILE },
  ]);
  expect(texts('script, [onerror], link, img:not([src^="data:image/jpeg"])')).toEqual([]);
  expect(texts('#fail dd')).toEqual([`${HOSTILE}\nfix: 1`, 'Deny.']);
});
