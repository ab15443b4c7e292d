import { Fragment, StrictMode, useLayoutEffect } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { onTestFinished } from 'vitest';
import { IamProvider } from '../../src/index.js';

export const MODES = [
  { mode: 'without StrictMode', strict: false },
  { mode: 'under StrictMode', strict: true },
];

const SHAPES = {
  '{"allowed":false,"loading":true,"requiresStepUp":false}': 'loading',
  '{"allowed":true,"loading":false,"requiresStepUp":false}': 'granted',
  '{"allowed":false,"loading":false,"requiresStepUp":false}': 'denied',
  '{"allowed":false,"loading":false,"requiresStepUp":true}': 'step-up',
};

/** Names one of the legal shapes. Anything else is left as JSON, and fails its comparison. */
export function shapeOf(state) {
  if (Array.isArray(state)) return state.map(shapeOf).join();
  const { decision, requiredAal, reason, refresh, ...rest } = state;
  const json = JSON.stringify(refresh ? rest : state);
  return SHAPES[json] ?? json;
}

/** Lets promises and React's microtasks run, whether or not timers are faked. */
export async function settle() {
  for (let turn = 0; turn < 50; turn++) await Promise.resolve();
}

/** A component that calls a hook, and the record of every render of it that was committed. */
export function recorder() {
  const commits = [];
  const waiting = new Set<() => void>();

  function Probe({ use, input = undefined }) {
    const state = use();
    const commit = { state, shape: shapeOf(state), input };
    useLayoutEffect(() => {
      // StrictMode runs the effect of one commit twice.
      if (commits.at(-1) !== commit) commits.push(commit);
      waiting.forEach((look) => look());
    });
    return commit.shape;
  }

  return {
    Probe,
    commits,
    shapes: (from = 0) => commits.slice(from).map(({ shape }) => shape),
    now: () => commits.at(-1).shape,
    state: () => commits.at(-1).state,
    /** Resolves at the first commit, the present one included, that is not loading. */
    settled: () =>
      new Promise((resolve) => {
        const look = () => {
          const { shape } = commits.at(-1) ?? { shape: 'loading' };
          if (shape.includes('loading')) return;
          waiting.delete(look);
          resolve(shape);
        };
        waiting.add(look);
        look();
      }),
  };
}

/** A React root that renders synchronously, and is unmounted when the test ends. */
export function stage(strict = false) {
  const Mode = strict ? StrictMode : Fragment;
  const container = document.createElement('div');
  const root = createRoot(container);
  onTestFinished(() => root.unmount());
  return {
    container,
    render: (element) => flushSync(() => root.render(<Mode>{element}</Mode>)),
    unmount: () => root.unmount(),
  };
}

/** Mounts one hook under a provider. `update` renders again with other props, or another hook. */
export function mountHook(use, provider, strict = false) {
  const { Probe, ...record } = recorder();
  const { render, unmount } = stage(strict);
  let props = { use, ...provider };
  function update(changes = {}) {
    props = { ...props, ...changes };
    const { use, ...rest } = props;
    render(
      <IamProvider {...rest}>
        <Probe use={use} />
      </IamProvider>,
    );
  }
  update();
  return { ...record, update, unmount };
}
