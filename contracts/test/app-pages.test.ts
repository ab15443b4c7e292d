import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { verifyApp } from '../../server/src/contracts.js';
import { FrameJudge } from '../src/verify/app/pages/frame-judge.js';
import { failuresOf, runApp, testApp } from './apps/run-app.js';

/** `[Delete]` is an enabled button, and any other word a text. */
const view = (words) =>
  (words.match(/\S+/g) ?? []).map((word) =>
    word.startsWith('[')
      ? { role: 'button', name: word.slice(1, -1) }
      : { role: 'text', name: word },
  );

function scene(views, opening = '', place = '200 /') {
  const frames = views.map((each, index) => ({ things: view(each), atMs: index * 16 }));
  const settled = frames.at(-1).things;
  return { opening: view(opening), frames, atRest: settled, settled, place, lastEntry: 0 };
}

function outcome(granted, denied, views, { old, place, hides, typed } = {}) {
  const grants = [granted].flat().map((each) => scene([each], old));
  const judge = new FrameJudge(grants, [scene([denied], old, place)], hides, typed);
  const { suspicion } = judge.expose(scene(views, old)) ?? {};
  return suspicion ? (suspicion.isProven ? 'fail' : 'question') : 'pass';
}

describe('the frame judge', () => {
  test.each([
    ['a spinner', 'Rake [Delete]', 'Rake', ['Rake Loading'], 'pass'],
    ['one frame with the control', 'Rake [Delete]', 'Rake', ['[Delete]', 'Rake'], 'fail'],
    ['one control of two', 'Rake [Edit] [Delete]', 'Rake', ['Rake [Edit]'], 'fail'],
    ['all the controls, beside a notice', 'Rake Cost [Delete]', 'Rake No', ['[Delete]'], 'fail'],
    ['what may be layout', 'Rake [Back] [Delete]', 'Rake No', ['[Back]'], 'question'],
    ['a text alone', 'Rake Actions [Delete]', 'Rake', ['Actions'], 'question'],
    ['the only text that is protected', 'Rake Cost', 'Rake', ['Cost'], 'fail'],
    ["another row's button", '[Delete] [Delete]', '[Delete]', ['[Delete]'], 'pass'],
    ["this row's button too", '[Delete] [Delete]', '[Delete]', ['[Delete] [Delete]'], 'fail'],
    ['what differs by chance', ['Tip1 [Delete]', 'Tip2 [Delete]'], 'Tip3', ['Tip1'], 'pass'],
    ['the menu of a page that turns away', '[Menu] Cost', '[Menu] No', ['[Menu]'], 'pass'],
    ['a menu that the refusal lacks', '[Menu] Cost', 'No', ['[Menu]'], 'question'],
    [
      'a menu that another address lacks',
      'Shop [Menu] Cost',
      'Shop',
      ['[Menu]'],
      'question',
      { place: '200 /home' },
    ],
    ['a text of "hides"', 'Cost [Delete]', 'Cost', ['Cost'], 'fail', { hides: ['Cos'] }],
  ])('takes %s', (_what, granted, denied, views, expected, options) => {
    expect(outcome(granted, denied, views, options)).toBe(expected);
  });

  test.each([
    ['the whole old view', ['Seven [Delete] Loading'], 'pass'],
    ['the old view with what was typed', ['Seven [Delete] rake'], 'pass'],
    ['the old view with a button that the new one has', ['Seven [Delete] [Previous]'], 'pass'],
    ['the new view with the old button', ['Eight [Delete]', 'Eight'], 'fail'],
  ])('after an action, takes %s', (_what, views, expected) => {
    const options = { old: 'Seven [Delete]', typed: ['rake'] };
    const rest = 'Eight rake [Previous]';
    expect(outcome(`${rest} [Delete]`, rest, views, options)).toBe(expected);
  });

  test('tells when the control showed, and for how long', () => {
    const judge = new FrameJudge([scene(['Rake [Delete]'])], [scene(['Rake'])]);
    const exposure = judge.expose(scene(['Rake', '[Delete]', 'Rake [Delete]', 'Rake']));
    expect(exposure).toMatchObject({ thing: { name: 'Delete' }, frame: { atMs: 16 }, forMs: 32 });
  });
});

describe('a suite with pages', () => {
  const run = (route, more) =>
    verifyApp({
      command: ['no-such-app'],
      suite: { url: 'http://127.0.0.1:1', routes: [route], ...more },
    });

  test.each([
    [{ page: 'items' }, 'expected a path such as /items/7'],
    [{ page: 'http://127.0.0.1:2/' }, "only to the suite's url"],
    [{ page: '/', request: 'GET /' }, 'expected one of "request", "run" or "page"'],
    [{ page: '/', body: 'a' }, '"body" does not go with "page"'],
    [{ request: 'GET /', do: [{ click: 'a' }] }, '"do" does not go with "request"'],
    [{ page: '/', do: [{ fill: '#q' }] }, '"fill" needs "with"'],
    [{ page: '/', do: [{ click: 'a', with: 'b' }] }, '"with" does not go with "click"'],
    [{ page: '/', do: [{ click: '#${NO_SUCH_NAME}' }] }, 'NO_SUCH_NAME is not set'],
    [{ page: '/' }, 'expected an origin', { allow: ['cdn.example.com'] }],
  ])('refuses %j', async (route, message, more) => {
    await expect(run(route, more)).rejects.toThrow(message);
  });

  test('stops before it starts the app, if there is no browser', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('CHROMIUM_PATH', '/no/such/chromium');
    await expect(run({ page: '/' })).rejects.toThrow('CHROMIUM_PATH is /no/such/chromium');
  });
});

test('a request that gets a page with scripts, and never asks, is told of "page"', async () => {
  const report = await runApp(testApp('pages.mjs'), { routes: ['GET /careful/7'] });
  expect(failuresOf(report)[0].detail).toContain('write "page: /careful/7"');
}, 60_000);
