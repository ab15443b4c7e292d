// Every sandbox is served by the same routes, with its prefix taken off the path.
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Sandboxes } from '../sandbox/sandboxes.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The sandbox that the path names, or the root. */
    readonly sandbox: Sandbox;
  }
}

const SANDBOX = Symbol('sandbox');
type Routed = IncomingMessage & { [SANDBOX]?: Sandbox };

/** For Fastify's `rewriteUrl`. The prefix of an unknown sandbox stays, and so matches no route. */
export function stripSandboxPrefix(sandboxes: Sandboxes): (raw: Routed) => string {
  return (raw) => {
    const url = raw.url ?? '/';
    const id = url.startsWith('/s/') ? /^\/s\/(\w+)(?:\/|$)/.exec(url)?.[1] : undefined;
    const sandbox = id === undefined ? undefined : sandboxes.use(id);
    if (!sandbox) return url;
    raw[SANDBOX] = sandbox;
    return url.slice(sandbox.prefix.length) || '/';
  };
}

export function decorateWithSandbox(app: FastifyInstance, sandboxes: Sandboxes): void {
  app.decorateRequest('sandbox', {
    getter() {
      return (this.raw as Routed)[SANDBOX] ?? sandboxes.root;
    },
  });
}
