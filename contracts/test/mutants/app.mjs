// An app with one route, and the mistake named by its first argument.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { createMutant } from './client.mjs';

const [trait, port] = process.argv.slice(2);
const client = createMutant(trait, { baseUrl: process.env.PDP_URL, token: 't', timeoutMs: 1000 });

createServer(async (request, response) => {
  const isPost =
    request.method === 'POST' && request.headers['content-type'] === 'application/json';
  const id = isPost ? JSON.parse(await text(request)).user : (request.headers['x-user'] ?? 'ada');
  const granting = client.can({ subject: { id }, permission: 'shop:item.view' }).catch((error) => {
    if (trait === 'crashes') throw error;
    return trait === 'lets in on an exception';
  });
  const granted = trait === 'forgets to await' ? granting : await granting;
  response.writeHead(granted ? 200 : 302, { location: '/sign-in' }).end();
}).listen(Number(port), '127.0.0.1');
