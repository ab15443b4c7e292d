// An app with a sign-in form, CSRF tokens and JWTs. Its sessions end on a reset, a restart, and an
// error of the PDP. It is careless if its argument says so.
import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { ask } from './pdp-client.mjs';
import { serve } from './plain-server.mjs';

const isCareless = process.argv[2] === 'careless';
const startedAt = Date.now();
const sessions = new Map();
const notes = new Map([[1, 'Merger plan']]);
let lastId = 100;

const cookieOf = ({ headers }, name) => headers.cookie?.match(`(?:^|; )${name}=([^;]*)`)?.[1];

function redirect(response, location) {
  response.setHeader('location', location);
  return 302;
}

const OPEN_ROUTES = {
  'GET /health': () => 'ok',
  'GET /state': () => [...notes.keys()],
  'POST /reset'() {
    sessions.clear();
    return { notes: notes.set(1, 'Merger plan').size };
  },
  'GET /long': () => `${'a'.repeat(40)}!`,
  'GET /login'(_asked, response) {
    const csrf = randomUUID();
    response.setHeader('set-cookie', `csrf=${csrf}; Path=/login`);
    return `<input name="csrf" value="${csrf}">`;
  },
  async 'POST /login'(asked, response) {
    const form = new URLSearchParams(await text(asked.request));
    if (form.get('csrf') !== cookieOf(asked, 'csrf'))
      return response.writeHead(403).end('Bad token');
    const id = randomUUID();
    sessions.set(id, form.get('user'));
    response.setHeader('set-cookie', `sid=${id}; Path=/`);
    return redirect(response, '/');
  },
};

async function userOf(asked) {
  const token = asked.headers.authorization?.slice('Bearer '.length);
  if (!token) return sessions.get(cookieOf(asked, 'sid'));
  const { createRemoteJWKSet, jwtVerify } = await import('jose');
  const { ISSUER } = process.env;
  const { jwks_uri } = await (await fetch(`${ISSUER}/.well-known/openid-configuration`)).json();
  const options = { issuer: ISSUER, audience: 'notes', algorithms: ['RS256'] };
  return (await jwtVerify(token, createRemoteJWKSet(new URL(jwks_uri)), options)).payload.sub;
}

async function admit(asked, response) {
  if (Date.now() - startedAt < 300) return 503;
  if (asked.route in OPEN_ROUTES) return undefined;
  asked.user = await userOf(asked);
  return asked.user ? undefined : redirect(response, '/login');
}

async function can(asked, permission, resource) {
  return ask(asked.user, permission, resource).catch(() => {
    sessions.delete(cookieOf(asked, 'sid'));
    return isCareless && !resource.startsWith('folder');
  });
}

const withNote = (use) => async (asked) => {
  const id = Number(asked.id);
  if (!notes.has(id)) return 404;
  const isGranted =
    (await can(asked, 'note.use', `folder:${id}`)) && (await can(asked, 'note.use', `note:${id}`));
  return isGranted ? use(id, asked) : 403;
};

const NOTE_ROUTES = {
  'POST /notes'(_asked, response) {
    notes.set(++lastId, 'New');
    response.statusCode = 201;
    response.setHeader('location', `/notes/${lastId}`);
    return { note: { id: lastId } };
  },
  'GET /notes/:id': withNote((id, asked) => ({
    id,
    text: notes.get(id),
    session: cookieOf(asked, 'sid') && 'open',
  })),
  'DELETE /notes/:id': withNote((id) => {
    notes.delete(id);
    return 204;
  }),
};

serve({ ...OPEN_ROUTES, ...NOTE_ROUTES }, admit);
