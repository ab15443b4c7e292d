import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { IamProvider, useDecision, usePermission, usePermissions } from '../../src/index.js';
import { answeredByHand } from '../rigs/doubles.js';
import { MODES, recorder, settle, stage } from '../rigs/stage.js';
import { fakeTime } from '../rigs/table.js';

const pass = fakeTime();

const FAILURES = ['failure', 'malformed', 'rate limit'];

const slot = fc.nat(2);
const item = fc.constantFrom('a', 'b');
const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ do: fc.constant('show'), slot, item }) },
  fc.record({ do: fc.constant('unmount'), slot }),
  fc.record({ do: fc.constant('sign in'), user: fc.constantFrom('ada', 7, '7', undefined) }),
  fc.record({ do: fc.constantFrom('step up', 'swap client', 'invalidate') }),
  fc.record({ do: fc.constantFrom('wait', 'wake', 'sleep', 'refresh') }),
  fc.record({ do: fc.constantFrom('switch tenant', 'disable', 'enable', 'enable') }),
  {
    weight: 5,
    arbitrary: fc.record({
      do: fc.constant('answer'),
      // Counted from the newest request, aborted ones included.
      back: fc.nat(3),
      outcome: fc.constantFrom('granted', 'granted', 'denied', 'step-up', ...FAILURES),
    }),
  },
);
/** Each step, and whether microtasks run before the next one. */
const single = fc.tuple(step, fc.boolean()).map((each) => [each]);
const newest = (outcome) => ({ do: 'answer', back: 0, outcome });
/** Runs of steps that chance alone would seldom put together. */
const run = fc
  .constantFrom(
    [newest('failure'), { do: 'wait' }, newest('granted')],
    [newest('failure'), { do: 'wake' }, newest('granted')],
    [newest('granted'), { do: 'step up' }],
    [{ do: 'refresh' }, { do: 'sleep' }, newest('granted')],
    [newest('rate limit'), { do: 'sign in', user: 'bo' }],
    [{ do: 'show', slot: 0, item: 'b' }, newest('granted'), { do: 'refresh' }, newest('denied')],
    [newest('failure'), { do: 'wait' }, { do: 'show', slot: 1, item: 'c' }, newest('failure')],
  )
  .map((steps) => steps.map((each) => [each, true]));
const history = fc
  .array(fc.oneof({ weight: 6, arbitrary: single }, run), { minLength: 10, maxLength: 60 })
  .map((runs) => runs.flat());

const ANSWERS = {
  granted: {},
  denied: { allowed: false },
  'step-up': { requires_step_up: true },
  malformed: { allowed: 'true' },
};

const HOOKS = [
  ({ item, enabled }) => usePermission('view', item, { enabled }),
  ({ item, enabled }) => usePermissions([{ permission: 'view', resource: item, enabled }]),
  ({ item, user, enabled }) =>
    useDecision({ subject: { id: user }, permission: 'view', resource: item, enabled }),
];

/** Whether nothing but the level differs between two inputs, and it rose. */
const isStepUp = (before, after) => before !== after && before?.replace('aal1', 'aal2') === after;

/** Plays one history, and counts in `seen` how often each rule had something to check. */
async function play(steps, { strict, cached, keep, maxAgeMs }, seen) {
  // Fewer connections than hooks, so that some requests wait in line.
  const cache = { ttlMs: cached ? 3_600_000 : 0 };
  const rigs = [2, 1].map((maxConcurrent) => answeredByHand({ maxConcurrent, cache }));
  const records = HOOKS.map(() => recorder());
  const { render, unmount } = stage(strict);
  const app = {
    rig: 0,
    user: 'ada',
    aal: 'aal1',
    tenant: 'acme',
    enabled: true,
    items: ['a', 'a', 'b'],
  };
  const inputOf = (index) =>
    app.enabled
      ? `${app.rig} ${app.user} ${app.aal} ${app.tenant} ${app.items[index]}`
      : 'disabled';
  const askedIn = ({ body }) =>
    `${app.rig} ${body.subject.id} ${body.current_aal} ${body.organization} ${body.resource}`;
  /** The inputs of the mounted hooks that now have this shape. */
  const showing = (shape) =>
    records.flatMap(({ now }, index) =>
      app.items[index] && now() === shape ? inputOf(index) : [],
    );

  // The model: for each hook, whether the PDP has granted its input since it has had that input.
  const inputs = [];
  const entitled = [];
  const everGranted = new Set();
  // Grants that are sent but, until microtasks run, still in flight for a hook to join.
  const onTheWay = new Set();
  const checked = [0, 0, 0];
  // For each hook, whether it has had cause to be Loading since it last was.
  const restarted = [];

  function draw() {
    HOOKS.forEach((_hook, index) => {
      const isKept = keep && entitled[index] && isStepUp(inputs[index], inputOf(index));
      if (inputs[index] !== inputOf(index)) {
        entitled[index] = isKept || onTheWay.has(inputOf(index));
        restarted[index] = true;
      }
      inputs[index] = inputOf(index);
    });
    const subject = app.user && { id: app.user };
    render(
      <IamProvider
        client={rigs[app.rig].client}
        subject={subject}
        currentAal={app.aal}
        organization={app.tenant}
        keepGrantsOnStepUp={keep}
        maxAgeMs={maxAgeMs}
      >
        {records.map(({ Probe }, index) => {
          const props = { item: app.items[index], user: app.user, enabled: app.enabled };
          const use = () => HOOKS[index](props);
          return props.item && <Probe key={index} use={use} input={inputOf(index)} />;
        })}
      </IamProvider>,
    );
  }

  function answer(request, outcome) {
    if (!request || request.done) return;
    request.done = true;
    request.outcome = outcome;
    if (outcome === 'failure') request.fail();
    else if (outcome === 'rate limit') request.refuse(429, { 'retry-after': '3' });
    else request.answer(ANSWERS[outcome]);
    if (outcome !== 'granted' || request.signal.aborted) return;
    const input = askedIn(request);
    everGranted.add(input);
    onTheWay.add(input);
    inputs.forEach((each, index) => (entitled[index] ||= each === input));
  }

  // What is checked at every step uses `assert`, since `expect` takes longer than a render does.
  function checkNewCommits() {
    records.forEach(({ commits }, index) => {
      for (; checked[index] < commits.length; checked[index]++) {
        const { shape, input } = commits[checked[index]];
        assert.match(shape, /^(loading|granted|denied|step-up)$/);
        if (input.includes('undefined')) assert.equal(shape, 'denied');
        if (input === 'disabled') assert.equal(shape, 'loading');
        const last = commits[checked[index] - 1];
        // Asking again in the background never shows.
        if (shape === 'loading' && last && last.shape !== 'loading') {
          assert.equal(restarted[index], true);
        }
        if (shape !== 'granted') continue;
        seen.grants++;
        if (last?.shape === 'denied') seen.recovered++;
        if (last?.input !== input) {
          seen.kept++;
          expect([keep, last?.shape, isStepUp(last?.input, input)]).toEqual([
            true,
            'granted',
            true,
          ]);
        }
        const asked = keep ? [input, input.replace('aal2', 'aal1')] : [input];
        assert.equal(cached ? asked.some((each) => everGranted.has(each)) : entitled[index], true);
      }
      if (commits.at(-1)?.shape === 'loading' && app.items[index]) restarted[index] = false;
    });
  }

  const grantsFor = (input, requests) =>
    requests.filter((request) => request.outcome === 'granted' && askedIn(request) === input);

  function noGrantIsTooOld({ requests }) {
    for (const input of maxAgeMs ? showing('granted') : []) {
      const sentAt = Math.max(...grantsFor(input, requests).map((grant) => grant.sentAt));
      assert.ok(Date.now() - sentAt < maxAgeMs, `The grant for ${input} is too old.`);
    }
  }

  function aNewerDenialReachesAll({ requests }, answered, before) {
    if (!['denied', 'step-up'].includes(answered.outcome) || answered.signal.aborted) return;
    const input = askedIn(answered);
    if (grantsFor(input, requests.slice(requests.indexOf(answered))).length > 0) return;
    if (before.granted.includes(input)) seen.overruled++;
    expect(showing('granted')).not.toContain(input);
  }

  function firstAsksGoFirst({ requests }, before) {
    const open = requests.filter(({ done, signal }) => !done && !signal.aborted).map(askedIn);
    const inLine = showing('loading').filter((input) => !['disabled', ...open].includes(input));
    const sent = requests.slice(before.sent).map(askedIn);
    if (sent.some((input) => !before.loading.includes(input))) assert.deepEqual(inLine, []);
    else if (sent.length > 0 && before.denied.length > 0) seen.wentFirst++;
  }

  function aNewUserGetsToTry({ requests }, before) {
    if (!app.user || !app.enabled || !app.items[2] || before.user === `${app.user}`) return;
    if (requests.at(before.sent - 1)?.outcome === 'rate limit') seen.triedAgain++;
    expect(records[2].state().reason).not.toBe('status');
  }

  // The last user for whom each client's hooks had something to ask.
  const lastUsers = ['ada'];
  let isCalm = false;
  draw();
  for (const [action, pause] of steps) {
    const { client, requests } = rigs[app.rig];
    const before = {
      ...Object.fromEntries(
        ['loading', 'granted', 'denied'].map((shape) => [shape, showing(shape)]),
      ),
      sent: requests.length,
      user: lastUsers[app.rig] ?? `${action.user}`,
    };
    const answered = action.do === 'answer' && requests.at(-1 - action.back);
    const isNewAnswer = answered && !answered.done;
    if (action.do === 'show' || action.do === 'unmount') app.items[action.slot] = action.item;
    if (action.do === 'sign in') app.user = action.user;
    if (action.do === 'step up') app.aal = app.aal === 'aal1' ? 'aal2' : 'aal1';
    if (action.do === 'swap client') app.rig = 1 - app.rig;
    if (action.do === 'switch tenant') app.tenant = app.tenant === 'acme' ? 'globex' : 'acme';
    if (action.do === 'enable' || action.do === 'disable') app.enabled = action.do === 'enable';
    if (action.do === 'answer') answer(answered, action.outcome);
    if (action.do === 'sleep') vi.setSystemTime(Date.now() + 600_000);
    if (action.do === 'refresh' && app.items[2]) {
      [entitled[2], restarted[2]] = [onTheWay.has(inputOf(2)), true];
      records[2].state().refresh();
    }
    if (action.do === 'wake') client.retryFailed();
    if (action.do === 'wait') await pass(2000).then(() => onTheWay.clear());
    if (action.do === 'invalidate') {
      for (const granted of [everGranted, onTheWay]) {
        granted.forEach((input) => input.startsWith(app.rig) && granted.delete(input));
      }
      entitled.fill(false);
      restarted.fill(true);
      client.invalidate();
    }
    draw();
    if (pause) await settle().then(() => onTheWay.clear());
    checkNewCommits();
    noGrantIsTooOld(rigs[app.rig]);
    // With nothing left over from the step before, all that has changed is this step's doing.
    if (isCalm && pause && isNewAnswer) {
      aNewerDenialReachesAll(rigs[app.rig], answered, before);
      firstAsksGoFirst(rigs[app.rig], before);
    }
    if (isCalm && pause && action.do === 'sign in') aNewUserGetsToTry(rigs[app.rig], before);
    if (app.user && app.enabled && app.items.some(Boolean)) lastUsers[app.rig] = `${app.user}`;
    isCalm = pause;
  }

  // No hook is left waiting for a request that does not exist, or denied for a failure.
  app.enabled = true;
  draw();
  for (let round = 0; round < 6; round++) {
    rigs[app.rig].requests.forEach((request) => answer(request, 'denied'));
    await pass(8000);
  }
  checkNewCommits();
  if (app.items[2])
    expect(['network', 'malformed', 'status']).not.toContain(records[2].state().reason);
  records.forEach(({ now }, index) => app.items[index] && expect(now()).not.toBe('loading'));

  unmount();
  await settle();
  const open = rigs.flatMap(({ requests }) => requests).filter((r) => !r.done && !r.signal.aborted);
  expect(open).toEqual([]);
  expect(JSON.stringify(rigs.flatMap(({ requests }) => requests))).not.toContain('enabled');
  expect(vi.getTimerCount()).toBe(0);
}

const SETTINGS = MODES.flatMap((mode) =>
  [false, true].map((cached) => ({
    ...mode,
    cached,
    keep: cached === mode.strict,
    maxAgeMs: cached === mode.strict ? undefined : 6000,
  })),
);

test.each(SETTINGS)(
  'no history shows a grant that is not held, $mode, cache $cached, keepGrantsOnStepUp $keep, maxAgeMs $maxAgeMs',
  async (setting) => {
    vi.spyOn(Math, 'random').mockReturnValue(0.5);
    const seen = { grants: 0, kept: 0, recovered: 0, overruled: 0, wentFirst: 0, triedAgain: 0 };
    const property = fc.asyncProperty(history, (steps) => play(steps, setting, seen));
    await fc.assert(property, { seed: 4010, numRuns: 120 });
    // Hooks that never granted would pass everything above.
    expect(seen.grants).toBeGreaterThan(250);
    expect(seen.recovered).toBeGreaterThan(12);
    expect(seen.overruled).toBeGreaterThan(12);
    expect(seen.triedAgain).toBeGreaterThan(12);
    expect(seen.wentFirst).toBeGreaterThan(1);
    expect(seen.kept > 12).toBe(setting.keep);
  },
);
