// What the test apps ask the PDP with. It throws on anything but a well-formed answer.
// Node's own client takes a third of the time of `fetch`, which the example apps use.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';

const TIMEOUT_MS = Number(process.env.PDP_TIMEOUT_MS ?? 1000);

async function post(path, body) {
  const sending = request(process.env.PDP_URL + path, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'application/json' },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  // An error after the headers also ends the body, and is thrown there.
  const [response] = await once(
    sending.on('error', () => {}).end(JSON.stringify(body)),
    'response',
  );
  const answer = await text(response);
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
