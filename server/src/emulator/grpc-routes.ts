// Serves the dialects' routes over gRPC. Nothing of it is loaded until the first such connection.
import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { messageOf } from '#contracts/errors/input-error.js';
import type { Route } from '#contracts/schemas/faults.js';
import { quote } from '#contracts/text/printable.js';
import type { Dialect, GrpcMethod } from '../dialects/dialect.js';
import { loadGrpcMethods } from '../dialects/grpc.js';
import { ALL_DIALECTS, dialectNamed } from '../dialects/index.js';
import { Call, type Handler } from '../http/call.js';
import { carryOut } from '../http/exchange.js';
import { GrpcChannel } from '../http/grpc/grpc-channel.js';
import { GrpcUpstream } from '../http/grpc/grpc-upstream.js';
import { GrpcRefusal, messageIn, Uploads } from '../http/grpc/messages.js';
import { forward } from '../http/upstream.js';
import { LIMITS } from '../limits/limits.js';
import { ROOT_ID, type Sandbox } from '../sandbox/sandbox.js';
import type { Sandboxes } from '../sandbox/sandboxes.js';
import { grpcError } from '../wire/grpc-statuses.js';
import { type DialectParts, handlerFor } from './dialect-routes.js';

const GRPC_TYPE = /^application\/grpc(?:\+proto)?(?:;|$)/;
const NOT_GRPC = 'Only gRPC is served over HTTP/2. Send this request over HTTP/1.1.\n';
const SANDBOX_HEADER = 'x-pdp-sandbox';
const PREFIXED = /^\/s\/(\w+)(\/.*)$/;

interface GrpcRoute {
  dialect: Dialect;
  kind: Route | null;
  method?: GrpcMethod;
  handler: Handler;
}

/** A call whose headers have arrived. */
interface Opened {
  channel: GrpcChannel;
  headers: IncomingHttpHeaders;
  rawHeaders: string[];
  /** Without a sandbox's prefix. */
  path: string;
  sandbox: Sandbox;
  route: GrpcRoute;
}

function readRequest({ channel, headers }: Opened): { text: string; search: string } {
  const { method, bytes } = channel;
  if (!method) return { text: '', search: '' };
  const message = messageIn(bytes, headers, LIMITS.requestBytes);
  try {
    return method.readRequest(message);
  } catch (error) {
    throw new GrpcRefusal('INTERNAL', `The message cannot be read: ${messageOf(error)}.`);
  }
}

function start(
  opened: Opened,
  { dialect, kind, handler }: GrpcRoute,
  text = '',
  search = '',
): void {
  const { channel, headers, rawHeaders, sandbox } = opened;
  const { socket } = channel;
  const url = opened.path + search;
  const arrival = {
    method: 'POST' as const,
    url,
    originalUrl: sandbox.prefix + url,
    headers,
    body: text,
    params: undefined,
    sandbox,
    ip: socket.remoteAddress ?? '',
    socket,
    raw: { rawHeaders },
  };
  carryOut(new Call(arrival, channel, kind, dialect), handler);
}

function refuse(opened: Opened, { status, message }: GrpcRefusal): void {
  const answer = { ...grpcError(status, message), exempt: true };
  start(opened, { dialect: opened.route.dialect, kind: null, handler: () => answer });
}

function answer(opened: Opened, bytes: Buffer | GrpcRefusal): void {
  if (bytes instanceof GrpcRefusal) return refuse(opened, bytes);
  opened.channel.bytes = bytes;
  try {
    const { text, search } = readRequest(opened);
    start(opened, opened.route, text, search);
  } catch (error) {
    if (error instanceof GrpcRefusal) refuse(opened, error);
    else opened.channel.drop();
  }
}

export class GrpcRoutes {
  readonly #upstream = new GrpcUpstream();
  #routes: Promise<Map<string, GrpcRoute>> | undefined;

  constructor(private readonly parts: DialectParts & { sandboxes: Sandboxes }) {}

  /** Takes over a connection that speaks HTTP/2. */
  accept(socket: Socket): void {
    socket.on('error', () => socket.destroy());
    this.#routes ??= this.#loadRoutes();
    this.#routes.then((routes) => this.#serve(socket, routes)).catch(() => socket.destroy());
  }

  close(): void {
    this.#upstream.close();
  }

  async #loadRoutes(): Promise<Map<string, GrpcRoute>> {
    const routes = new Map<string, GrpcRoute>();
    for (const method of await loadGrpcMethods()) {
      const dialect = dialectNamed(method.dialect);
      for (const route of dialect.routes.filter(({ path }) => path === method.routePath)) {
        const handler = handlerFor(route, this.parts);
        routes.set(method.name, { dialect, kind: route.kind, method, handler });
      }
    }
    return routes;
  }

  #serve(socket: Socket, routes: Map<string, GrpcRoute>): void {
    if (socket.destroyed) return;
    const http2 = process.getBuiltinModule('node:http2');
    const settings = { maxConcurrentStreams: LIMITS.grpcStreams };
    const session = http2.performServerHandshake(socket, { settings });
    const uploads = new Uploads();
    // A client that breaks off or speaks nonsense only ends its own connection or call.
    session.on('error', () => socket.destroy());
    socket.once('end', () => session.destroy());
    session.on(
      'stream',
      (
        stream: ServerHttp2Stream,
        headers: IncomingHttpHeaders,
        _flags: number,
        rawHeaders?: string[],
      ) => {
        stream.on('error', () => {});
        if (headers[':method'] !== 'POST' || !GRPC_TYPE.test(headers['content-type'] ?? '')) {
          stream.respond({ ':status': 415, 'content-type': 'text/plain' });
          return void (stream.writable && stream.end(NOT_GRPC));
        }
        const sent = headers[':path'] ?? '';
        const [, id = headers[SANDBOX_HEADER], path = sent] = PREFIXED.exec(sent) ?? [];
        const { sandboxes } = this.parts;
        const sandbox =
          id === undefined || id === ROOT_ID ? sandboxes.root : sandboxes.use(String(id));
        const route = routes.get(path) ?? this.#routeOfUnknown(path);
        const channel = new GrpcChannel(stream, socket, route.method, this.#upstream);
        const opened = {
          channel,
          headers,
          rawHeaders: rawHeaders ?? [],
          path,
          sandbox: sandbox ?? sandboxes.root,
          route,
        };
        if (!sandbox) {
          const message = `There is no sandbox ${quote(id)}. It was deleted, or it expired.`;
          return refuse(opened, new GrpcRefusal('NOT_FOUND', message));
        }
        // A streaming call would wait for this answer before it ends its own side.
        if (route.handler === unimplemented) return start(opened, route);
        uploads.collect(stream, (bytes) => answer(opened, bytes));
      },
    );
  }

  /** A real PDP has more methods. gRPC's own, for reflection and for watching health, never end. */
  #routeOfUnknown(path: string): GrpcRoute {
    const { upstream } = this.parts.settings;
    const dialect = ALL_DIALECTS.find(({ speaksGrpc }) => speaksGrpc) ?? dialectNamed();
    const isRelayed = upstream && /^\/(?!grpc\.)[\w.]+\/\w+$/.test(path);
    return {
      dialect,
      kind: null,
      handler: isRelayed ? (call) => forward(call, upstream) : unimplemented,
    };
  }
}

function unimplemented({ url }: Call): ReturnType<Handler> {
  return { ...grpcError('UNIMPLEMENTED', `There is no method ${quote(url)}.`), exempt: true };
}
