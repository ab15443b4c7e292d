// An app with one protected route. From the repository's root:
//
//   npx pdpkit verify gate http://127.0.0.1:3000/items/7 -H 'X-User: ada' \
//     --policy examples/shop.policy.yaml -- node examples/gate/app.mjs
import { IamClient } from '@pdpkit/react';
import Fastify from 'fastify';

const {
  PDP_URL = 'http://127.0.0.1:4010/api/iam/v1',
  PDP_TOKEN = 'dev',
  PORT = 3000,
} = process.env;
const iam = new IamClient({ baseUrl: PDP_URL, token: PDP_TOKEN, timeoutMs: 1000 });

function requires(permission) {
  return async (request, reply) => {
    // A real app takes the user from its session. Anyone can send this header.
    const id = request.headers['x-user'];
    if (!id) return reply.code(401).send({ error: 'Sign in first.' });
    const resource = { type: 'item', id: request.params.id };
    if (!(await iam.can({ subject: { id }, permission, resource }))) {
      return reply.code(403).send({ error: `This needs ${permission}.` });
    }
  };
}

const app = Fastify();
app.get('/items/:id', { preHandler: requires('shop:item.view') }, async ({ params }) => ({
  id: params.id,
  name: 'Watering can',
}));

console.log(`Listening on ${await app.listen({ host: '127.0.0.1', port: Number(PORT) })}`);
