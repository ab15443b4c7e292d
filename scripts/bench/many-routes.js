// A careful app for timing `verify app`: 20 routes with 30 checks, and by default a 500 ms PDP timeout.
import { randomUUID } from 'node:crypto';
import { IamClient } from '@pdpkit/react';
import Fastify from 'fastify';

const timeoutMs = Number(process.env.PDP_TIMEOUT_MS ?? 500);
const iam = new IamClient({ baseUrl: String(process.env.PDP_URL), token: 'bench', timeoutMs });
const app = Fastify();
/** @type {object[]} */
let orders = [];

for (let number = 1; number <= 20; number += 1) {
  const permissions = number % 2 ? [`first.${number}`] : [`first.${number}`, `second.${number}`];
  const isWrite = number > 15;
  app[isWrite ? 'post' : 'get'](`/${number}`, async ({ headers }, reply) => {
    for (const permission of permissions) {
      const isGranted = await iam.can({ subject: { id: String(headers['x-user']) }, permission });
      if (!isGranted) return reply.code(403).send({ error: 'Forbidden' });
    }
    const record = { id: randomUUID(), name: `Record ${number}`, at: new Date() };
    if (isWrite) orders.push(record);
    return record;
  });
}
app.get('/state', async () => orders);
app.post('/reset', async () => (orders = []));

await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
