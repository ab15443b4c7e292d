// Browsers, Node, React Native and Jest's jsdom each have other fetch classes, or none.
import { InputError } from '#contracts/errors/input-error.js';

export interface FetchClasses {
  Request: typeof Request;
  Response: typeof Response;
  /** Undefined where a body cannot be a stream, as in React Native. */
  ReadableStream: typeof ReadableStream | undefined;
}

/** Jest's jsdom hides Node's globals. No import names `node:vm`, or a bundler would look for it. */
function globalsOfNode(): typeof globalThis | undefined {
  return globalThis.process?.getBuiltinModule?.('node:vm').runInThisContext('globalThis');
}

/** Looked up for each request, since a polyfill may be installed after this module has loaded. */
export function fetchClasses(): FetchClasses {
  const globals = globalThis.Request && globalThis.Response ? globalThis : globalsOfNode();
  if (!globals) throw new InputError('pdpkit/fetch needs the globals Request and Response.');
  const { Request, Response, ReadableStream } = globals;
  const hasStreams = typeof new Response('').body?.getReader === 'function';
  return { Request, Response, ReadableStream: hasStreams ? ReadableStream : undefined };
}
