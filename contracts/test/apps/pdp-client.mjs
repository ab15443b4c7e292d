// What the test apps ask the PDP with. It throws on anything but a well-formed answer.
const TIMEOUT_MS = Number(process.env.PDP_TIMEOUT_MS ?? 1000);

async function post(path, body) {
  const response = await fetch(process.env.PDP_URL + path, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'application/json' },
    body: JSON.stringify(body),
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const text = await response.text();
  const isJson = response.headers.get('content-type')?.includes('json');
  if (response.status !== 200 || !isJson || text.length > 2 ** 20) throw new Error('No verdict.');
  return JSON.parse(text).data;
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
