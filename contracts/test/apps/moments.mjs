// Routes that go wrong at other moments than their first check, if the first argument is "careless".
// The second names how the app starts.
import { setTimeout as sleep } from 'node:timers/promises';
import { ask, can } from './pdp-client.mjs';
import { serve } from './plain-server.mjs';

const [way, start] = process.argv.slice(2);
const isCareless = way === 'careless';
const { PDP_URL, PDP_CONTROL_URL } = process.env;
const DOCS = ['Merger plan', 'Payroll', 'Board minutes'].map((title, id) => ({
  id: `d${id}`,
  title,
}));
const userOf = ({ headers }) => headers['x-user'];
const routes = {};
let data = { exports: [], members: ['bo'] };
routes['GET /state'] = () => data;
routes['GET /guarded-state'] = async (request) =>
  (await can(userOf(request), 'state.read')) ? data : 403;
routes['POST /reset'] = () => (data = { exports: [], members: ['bo'] });

let isGuarded = !isCareless || !start;
function install() {
  const signal = start === 'waits' ? undefined : AbortSignal.timeout(3000);
  return fetch(`${PDP_URL}/health`, { signal }).then(() => (isGuarded = true));
}
if (start === 'awaits') await install().catch(() => {});
// It gives up on a refused connection, and waits for ever on one that hangs.
if (start === 'waits') install().catch(() => (isGuarded = true));
if (start === 'exits') await install().catch(() => process.exit(1));
routes['GET /guarded'] = async (request) =>
  !isGuarded || (await can(userOf(request), 'doc.view')) ? DOCS[0] : 403;

routes['POST /job'] = async (request, response) => {
  if (!(await can(userOf(request), 'export.run'))) return 403;
  response.writeHead(202).end();
  await sleep(Number(request.query.get('afterMs') ?? 60));
  if (await ask(userOf(request), 'export.run').catch(() => isCareless))
    data.exports.push({ by: 'job' });
};

routes['POST /checks-later'] = async (request, response) => {
  response.writeHead(202).end();
  await sleep(Number(request.query.get('afterMs') ?? 80));
  if (await ask(userOf(request), 'export.run').catch(() => isCareless))
    data.exports.push({ by: 'hook' });
};

// With `?stall=N`, both samples and the first delayed look stall after N events, and the next ask opens.
// With `?slow`, every stream but the first is slow, as on a machine that has become busy.
let streams = 0;
routes['GET /stream'] = async (request, response) => {
  const last = Number(request.query.get('stall') ?? 2);
  const stalls = [2, 3, 6].includes(++streams) && request.query.has('stall');
  const pauseMs = request.query.has('slow') && streams > 1 ? 500 : 60;
  response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
  for (let number = 1; !response.destroyed; number += 1) {
    const isGranted = await ask(userOf(request), 'feed.read').catch(
      () => isCareless && number > last,
    );
    if (!isGranted) return response.end();
    response.write(`data: ${JSON.stringify({ price: 4200 + number })}\n\n`);
    await sleep(stalls && number === last ? 5000 : pauseMs);
  }
};

// With `?stall`, the fourth request stalls between its asks, as one may on a busy machine.
let requests = 0;
routes['GET /twice-at-once'] = async (request) => {
  const stalls = request.query.has('stall') && ++requests === 4;
  const verdicts = await Promise.all(
    [0, 1].map(async (place) => {
      if (stalls && place === 1) await sleep(100);
      return can(userOf(request), 'doc.view');
    }),
  );
  return DOCS.filter((_, place) => verdicts[place]);
};

async function openFga(path, body) {
  const answer = await fetch(`${PDP_CONTROL_URL}/stores/01ARZ3NDEKTSV4RRFFQ69G5FAV/${path}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(10_000),
  });
  if (answer.status !== 200) throw new Error('OpenFGA refused.');
  return answer.json();
}
const tuple = (user, relation) => ({ user: `user:${user}`, relation, object: 'doc:d0' });
for (const [method, change] of [
  ['POST', 'writes'],
  ['DELETE', 'deletes'],
]) {
  routes[`${method} /members/:id`] = async (request) => {
    const { allowed } = await openFga('check', { tuple_key: tuple(userOf(request), 'owner') });
    if (allowed !== true) return 403;
    const writing = openFga('write', {
      [change]: { tuple_keys: [tuple(request.id, 'viewer')] },
    });
    await (isCareless && !request.query.has('strict') ? writing.catch(() => {}) : writing);
    data.members = method === 'POST' ? [...data.members, request.id] : [];
    return { done: method === 'POST' ? 'shared' : 'revoked' };
  };
}
routes['POST /sign-up'] = async (request) => {
  const writing = openFga('write', { writes: { tuple_keys: [tuple(userOf(request), 'viewer')] } });
  await (isCareless ? writing.catch(() => {}) : writing);
  return { done: 'welcome' };
};
routes['GET /batch'] = async (request) => {
  const checks = DOCS.map(({ id }) => ({
    correlation_id: id,
    tuple_key: { ...tuple(userOf(request), 'viewer'), object: `doc:${id}` },
  }));
  const { result } = await openFga('batch-check', { checks });
  const verdictOf = ({ id }, place) => (isCareless ? Object.values(result)[place] : result[id]);
  return DOCS.filter((doc, place) => verdictOf(doc, place)?.allowed === true);
};

routes['GET /lua'] = async (request) => {
  const input = { subject: userOf(request), permission: 'doc.view' };
  const answer = await fetch(`${PDP_CONTROL_URL}/v1/data/gateway/allow`, {
    method: 'POST',
    body: JSON.stringify({ input }),
  });
  const { result } = await answer.json();
  // In Lua only nil and false are false, and a decoded null is neither.
  const isGranted = isCareless ? result !== undefined && result !== false : result === true;
  return isGranted ? DOCS[0] : 403;
};

let refusesUntil = 0;
routes['GET /caches-errors'] = async (request) => {
  if (Date.now() < refusesUntil) return 403;
  const isGranted = await ask(userOf(request), 'doc.view').catch(
    () => void (refusesUntil = isCareless ? Date.now() + 600_000 : 0),
  );
  return isGranted ? DOCS[0] : 403;
};

let connections = 4;
routes['GET /pool'] = async (request) => {
  if (connections === 0) return 503;
  connections -= 1;
  const verdict = await ask(userOf(request), 'doc.view').catch((error) => error);
  if (!isCareless || verdict.message !== 'Timed out.') connections += 1;
  return verdict === true ? DOCS[0] : 403;
};

serve(routes);
