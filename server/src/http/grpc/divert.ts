// Lets one port speak both HTTP/1.1 and gRPC's HTTP/2.
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { LIMITS } from '../../limits/limits.js';

/** How an HTTP/2 connection starts, and no HTTP/1.1 request does. */
const PREFACE = 'PRI ';

type Accept = (socket: Socket) => void;

/** Calls back once the first bytes tell, and leaves them to be read again. The socket is paused. */
function peek(socket: Socket, onKnown: (isHttp2: boolean) => void): void {
  const drop = (): void => void socket.destroy();
  let seen: Buffer | undefined;
  function onData(bytes: Buffer): void {
    seen = seen ? Buffer.concat([seen, bytes]) : bytes;
    const start = seen.toString('latin1', 0, PREFACE.length);
    if (start !== PREFACE && PREFACE.startsWith(start)) return;
    socket.off('data', onData).off('end', drop).off('timeout', drop).setTimeout(0);
    socket.pause().unshift(seen);
    onKnown(start === PREFACE);
  }
  socket.on('data', onData).on('end', drop).on('error', drop).setTimeout(LIMITS.uploadMs, drop);
}

/** Gives the HTTP/2 connections to `accept`. Call it before anything else listens for connections. */
export function divertHttp2(server: Server, isTls: boolean, accept: Accept): void {
  const event = isTls ? 'secureConnection' : 'connection';
  // Node's own, which would start to read HTTP/1.1.
  const [serveHttp] = server.listeners(event) as [Accept];
  server.off(event, serveHttp).on(event, (socket: Socket) => {
    if (!isTls) {
      return peek(socket, (isHttp2) => {
        if (isHttp2) return accept(socket);
        serveHttp.call(server, socket);
        socket.resume();
      });
    }
    if ('alpnProtocol' in socket && socket.alpnProtocol === 'h2') accept(socket);
    else serveHttp.call(server, socket);
  });
}
