import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IamProvider, useDecision, usePermission, usePermissions } from '../../src/index.js';
import { answeredByHand } from '../rigs/doubles.js';
import { MODES, recorder, settle, stage } from '../rigs/stage.js';

const slot = fc.nat(2);
const item = fc.constantFrom('a', 'b');
const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ do: fc.constant('show'), slot, item }) },
  fc.record({ do: fc.constant('unmount'), slot }),
  fc.record({ do: fc.constant('sign in'), user: fc.constantFrom('ada', 'bo', undefined) }),
  fc.record({ do: fc.constantFrom('step up', 'swap client', 'invalidate') }),
  {
    weight: 5,
    arbitrary: fc.record({
      do: fc.constant('answer'),
      // Counted from the newest request, aborted ones included.
      back: fc.nat(3),
      outcome: fc.constantFrom('granted', 'granted', 'denied', 'step-up', 'failure', 'malformed'),
    }),
  },
);
/** Each step, and whether microtasks run before the next one. */
const history = fc.array(fc.tuple(step, fc.boolean()), { minLength: 10, maxLength: 60 });

const ANSWERS = {
  granted: {},
  denied: { allowed: false },
  'step-up': { requires_step_up: true },
  malformed: { allowed: 'true' },
};

const HOOKS = [
  ({ item }) => usePermission('view', item),
  ({ item }) => usePermissions([{ permission: 'view', resource: item }]),
  ({ item, user }) => useDecision({ subject: { id: user }, permission: 'view', resource: item }),
];

/** Plays one history, and returns how many renders were Granted. */
async function play(steps, { strict, cached }) {
  const rigs = [0, 1].map(() => answeredByHand(cached ? { cache: { ttlMs: 3_600_000 } } : {}));
  const records = HOOKS.map(() => recorder());
  const { render, unmount } = stage(strict);
  const app = { rig: 0, user: 'ada', aal: 'aal1', items: ['a', 'a', 'b'] };
  const inputOf = (index) => `${app.rig} ${app.user} ${app.aal} ${app.items[index]}`;

  // The model: for each hook, whether the PDP has granted its input since it has had that input.
  const inputs = [];
  const entitled = [];
  const everGranted = new Set();
  // Grants that are sent but, until microtasks run, still in flight for a hook to join.
  const onTheWay = new Set();
  const checked = [0, 0, 0];
  let grants = 0;

  function draw() {
    HOOKS.forEach((_hook, index) => {
      if (inputs[index] !== inputOf(index)) entitled[index] = onTheWay.has(inputOf(index));
      inputs[index] = inputOf(index);
    });
    const subject = app.user && { id: app.user };
    render(
      <IamProvider client={rigs[app.rig].client} subject={subject} currentAal={app.aal}>
        {records.map(({ Probe }, index) => {
          const props = { item: app.items[index], user: app.user };
          const use = () => HOOKS[index](props);
          return props.item && <Probe key={index} use={use} input={inputOf(index)} />;
        })}
      </IamProvider>,
    );
  }

  function answer(request, outcome) {
    if (!request || request.done) return;
    request.done = true;
    if (outcome === 'failure') request.fail();
    else request.answer(ANSWERS[outcome]);
    if (outcome !== 'granted' || request.signal.aborted) return;
    const { subject, current_aal, resource } = request.body;
    const input = `${app.rig} ${subject.id} ${current_aal} ${resource}`;
    everGranted.add(input);
    onTheWay.add(input);
    inputs.forEach((each, index) => (entitled[index] ||= each === input));
  }

  function checkNewCommits() {
    records.forEach(({ commits }, index) => {
      for (; checked[index] < commits.length; checked[index]++) {
        const { shape, input } = commits[checked[index]];
        expect(['loading', 'granted', 'denied', 'step-up']).toContain(shape);
        if (input.includes('undefined')) expect(shape).toBe('denied');
        if (shape !== 'granted') continue;
        grants++;
        expect(commits[checked[index] - 1]?.input).toBe(input);
        expect(cached ? everGranted.has(input) : entitled[index]).toBe(true);
      }
    });
  }

  draw();
  for (const [action, pause] of steps) {
    const { client, requests } = rigs[app.rig];
    if (action.do === 'show' || action.do === 'unmount') app.items[action.slot] = action.item;
    if (action.do === 'sign in') app.user = action.user;
    if (action.do === 'step up') app.aal = app.aal === 'aal1' ? 'aal2' : 'aal1';
    if (action.do === 'swap client') app.rig = 1 - app.rig;
    if (action.do === 'answer') answer(requests.at(-1 - action.back), action.outcome);
    if (action.do === 'invalidate') {
      for (const granted of [everGranted, onTheWay]) {
        granted.forEach((input) => input.startsWith(app.rig) && granted.delete(input));
      }
      entitled.fill(false);
      client.invalidate();
    }
    draw();
    if (pause) await settle().then(() => onTheWay.clear());
    checkNewCommits();
  }

  // No hook is left waiting for a request that does not exist.
  rigs[app.rig].requests.forEach((request) => answer(request, 'denied'));
  await settle();
  checkNewCommits();
  records.forEach(({ now }, index) => app.items[index] && expect(now()).not.toBe('loading'));

  unmount();
  await settle();
  const open = rigs.flatMap(({ requests }) => requests).filter((r) => !r.done && !r.signal.aborted);
  expect(open).toEqual([]);
  return grants;
}

test.each(MODES.flatMap((mode) => [false, true].map((cached) => ({ ...mode, cached }))))(
  'no history shows a grant that is not held, $mode, cache $cached',
  async (setting) => {
    let grants = 0;
    const property = fc.asyncProperty(history, async (steps) => {
      grants += await play(steps, setting);
    });
    await fc.assert(property, { seed: 4010, numRuns: 250 });
    // Hooks that never granted would pass everything above.
    expect(grants).toBeGreaterThan(250);
  },
);
