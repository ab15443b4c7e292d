import type { Server } from 'node:https';
import type { Socket } from 'node:net';
import { LIMITS } from '../limits/limits.js';
import type { KeyPair } from './certificate.js';

/** Fastify's own setting for the server that it makes. */
const KEEP_ALIVE_MS = 72_000;

function peerOf({ remoteAddress, remotePort }: Socket): string {
  return `${remoteAddress} ${remotePort}`;
}

export function createTlsServer(pair: KeyPair): Server {
  // Loaded only now, since Node's TLS is a good part of a start.
  const server = process.getBuiltinModule('node:https').createServer({
    ...pair,
    // The server's order counts, so HTTP/2 goes only to clients that offer nothing else, as gRPC's do.
    ALPNProtocols: ['http/1.1', 'h2'],
    requestTimeout: LIMITS.uploadMs,
    keepAliveTimeout: KEEP_ALIVE_MS,
  });
  // Node cannot reset a TLS socket, so the faults that do go to the TCP socket under it.
  const tcpSockets = new Map<string, Socket>();
  server.on('connection', (tcp: Socket) => {
    const peer = peerOf(tcp);
    tcpSockets.set(peer, tcp);
    tcp.once('close', () => tcpSockets.get(peer) === tcp && tcpSockets.delete(peer));
  });
  server.on('secureConnection', (secure) => {
    const tcp = tcpSockets.get(peerOf(secure));
    secure.resetAndDestroy = () => {
      tcp?.resetAndDestroy();
      return secure.destroy();
    };
  });
  return server;
}
