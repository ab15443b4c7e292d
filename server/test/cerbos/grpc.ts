import { once } from 'node:events';
import { connect } from 'node:http2';
import { fromJson, toBinary } from '@bufbuild/protobuf';
import { CheckResourcesRequestSchema } from '@cerbos/api/cerbos/request/v1/request_pb';
import { GRPC } from '@cerbos/grpc';
import { onTestFinished } from 'vitest';
import { framed } from '../../src/wire/grpc-wire.js';

export const CHECK_METHOD = '/cerbos.svc.v1.CerbosService/CheckResources';

/** The official client, for an emulator, a sandbox or a real Cerbos. */
export function grpcClient({ url, id }, options = {}) {
  const headers = id ? { 'x-pdp-sandbox': id } : {};
  // Clients of one address would otherwise share a connection, and its failures.
  const channelOptions = { 'grpc.use_local_subchannel_pool': 1 };
  const client = new GRPC(new URL(url).host, { tls: false, headers, channelOptions, ...options });
  onTestFinished(() => client.close());
  return client;
}

export const checkMessage = (body) =>
  toBinary(CheckResourcesRequestSchema, fromJson(CheckResourcesRequestSchema, body));
export const checkFrame = (body) => framed(checkMessage(body));

/** One call on a connection of its own, and all that comes back without any gRPC client's help. */
export async function rawCall({ url }, bytes, headers = {}) {
  const session = connect(new URL(url).origin);
  onTestFinished(() => session.destroy());
  const seen = { headers: {}, bytes: Buffer.alloc(0), goAway: false };
  session.on('error', () => {}).on('goaway', () => (seen.goAway = true));
  const stream = session.request({
    ':method': 'POST',
    ':path': CHECK_METHOD,
    'content-type': 'application/grpc',
    te: 'trailers',
    ...headers,
  });
  for (const event of ['response', 'trailers']) {
    stream.on(event, (more) => Object.assign(seen.headers, more));
  }
  stream.on('data', (piece) => (seen.bytes = Buffer.concat([seen.bytes, piece])));
  // A call that is refused early would otherwise stay open until all of it is sent.
  stream.on('end', () => stream.close());
  const closed = once(stream, 'close').catch(() => {});
  stream.end(bytes);
  await closed;
  const status = seen.headers['grpc-status'];
  const message = decodeURIComponent(seen.headers['grpc-message'] ?? '');
  return { ...seen, status: status && Number(status), message, reset: stream.rstCode };
}
