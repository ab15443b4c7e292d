import { gzipSync } from 'node:zlib';
import { defineFault } from '../define-fault.js';

const GZIP_HEADER_BYTES = 10;

export const framingFaults = [
  defineFault({
    name: 'short-content',
    level: 'must',
    description: 'The whole verdict under a larger Content-Length, then a close.',
    async apply({ answer, body, wire }) {
      wire.head(answer.status, { ...answer.headers, 'content-length': body.length + 16 });
      await wire.write(body);
      wire.close();
    },
  }),
  defineFault({
    name: 'bad-chunk',
    level: 'must',
    description: 'The verdict in one chunk, then a chunk size that is not a number.',
    async apply({ answer, body, wire }) {
      wire.head(answer.status, answer.headers);
      await wire.write(body);
      wire.raw('ZZ\r\nbroken\r\n');
      wire.close();
    },
  }),
  defineFault({
    name: 'garbage',
    level: 'must',
    description: 'Bytes that are not HTTP.',
    apply({ wire }) {
      wire.raw(Buffer.from('\x00\xff\x15\x03\xfe not a protocol \x7f\x80\r\n\r\n', 'latin1'));
      wire.close();
    },
  }),
  defineFault({
    name: 'bad-gzip',
    level: 'must',
    description: 'A body that claims to be gzip and does not inflate.',
    apply({ answer, body, wire }) {
      // The first block gets the one type that deflate reserves, so nothing at all comes out.
      const broken = gzipSync(body).fill(0xff, GZIP_HEADER_BYTES, GZIP_HEADER_BYTES + 4);
      const headers = { ...answer.headers, 'content-encoding': 'gzip' };
      wire.send({ status: answer.status, headers, body: broken });
    },
  }),
];
