// What the kit reads of a compressed answer.
import { brotliCompressSync, constants, deflateSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { prepareRequest, send } from '../src/verify/app/drivers/send.js';
import { serve } from './rig.js';

const TEXT = 'name,pay\nGrace,91000\n'.repeat(5);
const unfinishedBrotli = { finishFlush: constants.BROTLI_OPERATION_FLUSH };

test.each([
  ['gzip', 'gzip', gzipSync(TEXT)],
  ['deflate, in capitals', 'DEFLATE', deflateSync(TEXT)],
  ['Brotli', 'br', brotliCompressSync(TEXT)],
  ['gzip that breaks off', 'gzip', gzipSync(TEXT, { finishFlush: constants.Z_SYNC_FLUSH })],
  ['Brotli that breaks off', 'br', brotliCompressSync(TEXT, unfinishedBrotli)],
  ['a gzip file', undefined, gzipSync(TEXT)],
  ['text that claims to be gzip', 'gzip', TEXT],
])('%s is read as its text', async (_what, encoding, body) => {
  const app = await serve((_request, response) =>
    response.writeHead(200, encoding ? { 'content-encoding': encoding } : {}).end(body),
  );
  onTestFinished(app.close);
  const { answer } = await send(prepareRequest(new URL(app.origin), {}), { timeoutMs: 10_000 });
  expect(answer.body).toBe(TEXT);
});
