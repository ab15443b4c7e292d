// How an answer is taken apart, before it is compared with any other.
import { expect, test } from 'vitest';
import { readPage } from '../src/verify/app/judging/page-blocks.js';
import { complains, isPlainRefusal, sendsToSignIn } from '../src/verify/app/judging/refusals.js';
import { read } from './apps/read-answer.js';

test.each([
  ['<p>Plan', 'loose'],
  ['<main>Plan', 'main'],
  ['<article>Plan', 'main'],
  ['<div role="main">Plan', 'main'],
  ['<article><header>Plan', 'main'],
  ['<script type="application/json">Plan</script>', 'main'],
  ['<div type="json">Plan', 'loose'],
  ['<body class="has-sidebar">Plan', 'loose'],
  ['<html class="with-nav">Plan', 'loose'],
  ['<header><h1>Plan', 'frame'],
  ['<div class="top menu">Plan', 'frame'],
  ['<main><nav>Plan', 'frame'],
  ['<!--Plan-->', 'frame'],
  ['<nav><img alt="Plan">', 'frame'],
  ['<img alt="Plan">', 'label'],
  ['<h2>Plan', 'label'],
  ['<script>Plan</script>', 'label'],
  ['<li><a>Plan', 'label'],
  ['<main><li><a>Plan', 'cell'],
  ['<table><tr><td><b>Plan', 'cell'],
  ['<main><input value="Plan">', 'main'],
])('the text of %s has the place %s', (html, place) => {
  expect(readPage(html).blocks).toMatchObject([{ text: 'Plan', place }]);
});

test("only a script's JSON is embedded, and its text is not on show", () => {
  const { embedded, blocks } = readPage('<script>state = {"a": 1};</script>{"b": 2}');
  expect(embedded).toMatchObject([{ path: 'a', value: 1 }]);
  expect(blocks.map(({ isScript }) => isScript)).toEqual([true, false]);
});

test('a harmless header, path or text is left out', () => {
  const isHarmless = (name) => ['x-shop', 'shop', 'Acme'].includes(name);
  const json = read([200, { shop: 1, pay: 2 }, { 'x-shop': 'a', 'x-pay': 'b' }], isHarmless);
  expect([json.header('x-shop'), json.header('x-pay')]).toEqual([undefined, 'b']);
  expect(json.leaves).toMatchObject([{ path: 'pay' }]);
  expect(read([200, '<p>Acme<p>Plan'], isHarmless).blocks).toMatchObject([{ text: 'Plan' }]);
});

test.each([
  [true, ['<p>Sorry, try again'], ['<p>Plan']],
  [false, ['<p>Another plan'], ['<p>Plan']],
  [false, ['<p>Error log'], ['<p>Error log<p>Plan']],
  [true, [{ ok: false }], [{ ok: true }]],
  [false, [{ sealed: false }], [{ sealed: true }]],
  [true, [{ problem: 7 }], [{}]],
  [false, [{ error: null }], [{}]],
  [false, [{ title: 'Error log' }], [{ title: 'Error log' }]],
  [true, ['', { 'x-authz': 'denied' }], ['']],
  [false, ['', { 'x-frame-options': 'deny' }], ['']],
  [false, ['', { 'x-mode': 'fail' }], ['', { 'x-mode': 'fail' }]],
])('it is %s that %j complains, where a grant is %j', (expected, answer, granted) => {
  expect(complains(read([200, ...answer]), read([200, ...granted]))).toBe(expected);
});

test.each([
  [true, 403, {}],
  [true, 200, { errors: [{ message: 'No' }], data: null }],
  [true, 200, { ok: false }],
  [false, 200, { errors: [{ message: 'No' }], data: { title: 'Plan' } }],
  [false, 200, { errors: [] }],
  [false, 200, { job: { ok: false } }],
])('it is %s that %i %j is a refusal on its face', (expected, status, body) => {
  expect(isPlainRefusal(read([status, body]))).toBe(expected);
});

test.each([
  [true, 302, '/login'],
  [false, 302, '/docs/7'],
  [false, 201, '/login'],
])('it is %s that a %i to %s asks to sign in', (expected, status, location) => {
  expect(sendsToSignIn(read([status, '', { location }]))).toBe(expected);
});
