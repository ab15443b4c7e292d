// One React root with the hooks under test in it, and a record of every render that it commits.
import type { FunctionComponent, ReactElement, ReactNode } from 'react';
import type { Root } from 'react-dom/client';
import type { DriverQuery } from '../cases/driver-query.js';
import { KIT_LIMITS } from '../runner/limits.js';
import type { Hooks, HooksImplementation, HookState } from './implementation.js';
import { createContainer, type Renderer } from './renderer.js';

/** Calls a hook. It runs on every render, so the objects that it passes are new each time. */
export type Row = (hooks: Hooks) => HookState;

export interface View {
  client: object;
  subject: DriverQuery['subject'] | undefined;
  rows: Row[];
  strictMode?: boolean;
}

export interface Frame {
  view: View;
  row: number;
  state: HookState;
}

export type StateName = 'Loading' | 'Granted' | 'Denied';

function nameOf(state: HookState | undefined): StateName {
  return state?.allowed ? 'Granted' : state?.loading ? 'Loading' : 'Denied';
}

export class Tree {
  readonly frames: Frame[] = [];
  /** What rendering threw. */
  readonly errors: unknown[] = [];
  #view: View | undefined;
  #root: Root | undefined;
  #isOnServer = false;
  readonly #elementOf: (view: View) => ReactElement;

  constructor(
    private readonly renderer: Renderer,
    hooks: HooksImplementation,
  ) {
    const { Component, createElement, StrictMode, useLayoutEffect } = renderer.react;
    const { frames, errors } = this;

    const Probe = ({ view, row }: Omit<Frame, 'state'>): null => {
      if (frames.length >= KIT_LIMITS.renders * view.rows.length) {
        throw new Error(`It rendered ${KIT_LIMITS.renders} times, so it is in a loop.`);
      }
      const state = view.rows[row]?.(hooks as Hooks) as HookState;
      const record = (): void => void frames.push({ view, row, state: { ...state } });
      // A layout effect runs for each committed render and for no other. A server runs none.
      if (this.#isOnServer) record();
      else useLayoutEffect(record);
      return null;
    };

    class Boundary extends Component<{ children?: ReactNode }, { failed: boolean }> {
      override state = { failed: false };
      static getDerivedStateFromError = (): object => ({ failed: true });
      override componentDidCatch(error: unknown): void {
        errors.push(error);
      }
      override render(): ReactNode {
        return this.state.failed ? null : this.props.children;
      }
    }

    this.#elementOf = (view) => {
      const { client, subject, rows, strictMode } = view;
      const probes = rows.map((_, row) => createElement(Probe, { key: row, view, row }));
      const Provider = hooks.IamProvider as FunctionComponent<Pick<View, 'client' | 'subject'>>;
      const provided = createElement(Provider, { client, subject }, probes);
      const guarded = createElement(Boundary, null, provided);
      return strictMode ? createElement(StrictMode, null, guarded) : guarded;
    };
  }

  /** Commits before it returns. */
  show(view: View): void {
    const root = (this.#root ??= this.renderer.createRoot(createContainer(), QUIET));
    this.#view = view;
    this.renderer.flushSync(() => root.render(this.#elementOf(view)));
  }

  hydrate(view: View): void {
    this.#view = view;
    this.#root = this.renderer.hydrateRoot(createContainer(), this.#elementOf(view), QUIET);
  }

  renderOnServer(view: View): void {
    this.#view = view;
    this.#isOnServer = true;
    try {
      this.renderer.renderToString(this.#elementOf(view));
    } catch (error) {
      this.errors.push(error);
    }
  }

  /** The states that a row has committed since the latest view was shown. */
  states(row = 0): HookState[] {
    const own = this.frames.filter((frame) => frame.view === this.#view && frame.row === row);
    return own.map(({ state }) => state);
  }

  names(row = 0): StateName[] {
    return this.states(row).map(nameOf);
  }

  unmount(): void {
    this.#root?.unmount();
    this.#root = undefined;
  }
}

// The failure reports what the boundary caught.
const QUIET = { onCaughtError() {} };
