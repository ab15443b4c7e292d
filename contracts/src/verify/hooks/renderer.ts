// React DOM, with or without a DOM. The kit's components render nothing, so a few stand-ins do.
import type * as React from 'react';
import type { flushSync } from 'react-dom';
import type * as Client from 'react-dom/client';
import type { renderToString } from 'react-dom/server';
import { InputError, messageOf } from '../../errors/input-error.js';

export interface Renderer extends Pick<typeof Client, 'createRoot' | 'hydrateRoot'> {
  react: typeof React;
  flushSync: typeof flushSync;
  renderToString: typeof renderToString;
}

/** On first use, since React is an optional peer. */
export async function loadRenderer(): Promise<Renderer> {
  // The marks that Jest's and vitest's fake timers carry. With them, no answer would ever render.
  if ('clock' in setTimeout || '_isMockFunction' in setTimeout) {
    throw new InputError(
      "The hooks' contract needs real timers. Turn fake timers off in this file.",
    );
  }
  try {
    const react = await import('react');
    const { flushSync } = await import('react-dom');
    const { createRoot, hydrateRoot } = await import('react-dom/client');
    // By this name, since under Jest's jsdom the plain one is a build that needs more of a browser.
    const { renderToString } = await import('react-dom/server.node');
    return { react, flushSync, createRoot, hydrateRoot, renderToString };
  } catch (cause) {
    const message = `The hooks' contract needs react and react-dom. Install both. (${messageOf(cause)})`;
    throw new InputError(message, { cause });
  }
}

const listens = { addEventListener() {}, removeEventListener() {} };

export function createContainer(): Element {
  if ('document' in globalThis) return document.createElement('div');
  const ownerDocument = { ...listens, nodeType: 9 };
  const element = { ...listens, nodeType: 1, tagName: 'DIV', firstChild: null, ownerDocument };
  return element as unknown as Element;
}

/** Resolves once React has done the work that is queued now, since it works in the order of arrival. */
export function finishQueuedWork({ react, createRoot }: Renderer): Promise<void> {
  return new Promise((resolve) => {
    const Last = (): null => {
      react.useEffect(() => resolve(), []);
      return null;
    };
    createRoot(createContainer()).render(react.createElement(Last));
  });
}

/** Sets the globals that React DOM reads, and returns what puts them back. */
export function prepareGlobals(): () => void {
  // Updates come from real sockets, outside any `act`.
  const wanted = {
    IS_REACT_ACT_ENVIRONMENT: false,
    // React Native's Jest preset has a `window`, with nothing of a DOM in it.
    ...(!('document' in globalThis) && { window: { ...listens, HTMLIFrameElement: Function } }),
  };
  const before = Object.keys(wanted).map(
    (key) => [key, Object.getOwnPropertyDescriptor(globalThis, key)] as const,
  );
  for (const [key, value] of Object.entries(wanted)) {
    Object.defineProperty(globalThis, key, { value, configurable: true, writable: true });
  }
  return () => {
    for (const [key, descriptor] of before) {
      if (descriptor) Object.defineProperty(globalThis, key, descriptor);
      else Reflect.deleteProperty(globalThis, key);
    }
  };
}
