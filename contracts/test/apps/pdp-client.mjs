// What the test apps ask the PDP with. It throws on anything but a well-formed answer.
// Node's own client takes a third of the time of `fetch`, which the example apps use.
import { request } from 'node:http';

const TIMEOUT_MS = Number(process.env.PDP_TIMEOUT_MS ?? 1000);

function send(path, body) {
  const headers = { 'content-type': 'application/json', accept: 'application/json' };
  const sending = request(process.env.PDP_URL + path, { method: 'POST', headers });
  const timer = setTimeout(() => sending.destroy(new Error('Timed out.')), TIMEOUT_MS);
  return new Promise((resolve, reject) => {
    sending.on('error', reject).on('response', (response) => {
      let answer = '';
      response.setEncoding('utf8').on('data', (piece) => (answer += piece));
      response.on('error', reject).on('end', () => resolve({ response, answer }));
    });
    sending.end(JSON.stringify(body));
  }).finally(() => clearTimeout(timer));
}

async function post(path, body) {
  const { response, answer } = await send(path, body);
  const isJson = response.headers['content-type']?.includes('json');
  if (response.statusCode !== 200 || !isJson || answer.length > 2 ** 20)
    throw new Error('No verdict.');
  return JSON.parse(answer).data;
}

export async function ask(user, permission, resource, context) {
  const subject = { type: 'user', id: user };
  const verdict = await post('/decisions/check', { subject, permission, resource, context });
  if (typeof verdict.allowed !== 'boolean') throw new Error('No verdict.');
  return verdict.allowed && verdict.requires_step_up === false && !verdict.required_aal;
}

export async function list(user, relation) {
  const subject = { type: 'user', id: user };
  const { resources } = await post('/decisions/list-resources', { subject, relation });
  return resources.map(({ id }) => id);
}

export const can = (...query) => ask(...query).catch(() => false);
