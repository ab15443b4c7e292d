// The baseline: one Fastify route that returns a constant, after DELAY_MS if that is set.
// Plain JavaScript, so that no loader adds to its start-up time.
import Fastify from 'fastify';

const verdict = JSON.parse(process.env.VERDICT ?? '');
const delayMs = Number(process.env.DELAY_MS ?? 0);

await Fastify()
  .post('/api/iam/v1/decisions/check', (_request, reply) => {
    if (delayMs === 0) reply.send(verdict);
    else setTimeout(() => reply.send(verdict), delayMs);
  })
  .listen({ port: Number(process.env.PORT), host: '127.0.0.1', backlog: 4096 });
