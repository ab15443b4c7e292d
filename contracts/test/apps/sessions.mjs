// An app with a sign-in form, CSRF tokens and JWTs. Its sessions end on a reset, a restart, and an
// error of the PDP. It is careless if its argument says so.
import { randomUUID } from 'node:crypto';
import express from 'express';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { listen } from './listen.mjs';
import { ask } from './pdp-client.mjs';

const isCareless = process.argv[2] === 'careless';
const startedAt = Date.now();
const sessions = new Map();
const notes = new Map([[1, 'Merger plan']]);
let lastId = 100;

const app = express().use(express.urlencoded());
const cookieOf = (request, name) => request.get('cookie')?.match(`(?:^|; )${name}=([^;]*)`)?.[1];
app.use((_request, response, next) =>
  Date.now() - startedAt < 300 ? response.sendStatus(503) : next(),
);
app.get('/health', (_request, response) => response.send('ok'));
app.get('/state', (_request, response) => response.json([...notes.keys()]));
app.post('/reset', (_request, response) => {
  sessions.clear();
  response.json(notes.set(1, 'Merger plan').size);
});
app.get('/long', (_request, response) => response.send(`${'a'.repeat(40)}!`));
app.get('/login', (_request, response) => {
  const csrf = randomUUID();
  response.cookie('csrf', csrf, { path: '/login' }).send(`<input name="csrf" value="${csrf}">`);
});
app.post('/login', (request, response) => {
  if (request.body.csrf !== cookieOf(request, 'csrf'))
    return response.status(403).send('Bad token');
  const id = randomUUID();
  sessions.set(id, request.body.user);
  response.cookie('sid', id).redirect('/');
});

app.use(async (request, response, next) => {
  const token = request.get('authorization')?.slice('Bearer '.length);
  if (token) {
    const { ISSUER } = process.env;
    const { jwks_uri } = await (await fetch(`${ISSUER}/.well-known/openid-configuration`)).json();
    const options = { issuer: ISSUER, audience: 'notes', algorithms: ['RS256'] };
    request.user = (
      await jwtVerify(token, createRemoteJWKSet(new URL(jwks_uri)), options)
    ).payload.sub;
  }
  request.user ??= sessions.get(cookieOf(request, 'sid'));
  return request.user ? next() : response.redirect('/login');
});

async function can(request, permission, resource) {
  return ask(request.user, permission, resource).catch(() => {
    sessions.delete(cookieOf(request, 'sid'));
    return isCareless && !resource.startsWith('folder');
  });
}

app.post('/notes', (_request, response) => {
  notes.set(++lastId, 'New');
  response
    .status(201)
    .location(`/notes/${lastId}`)
    .json({ note: { id: lastId } });
});
app.all('/notes/:id', async (request, response) => {
  const id = Number(request.params.id);
  if (!notes.has(id)) return response.sendStatus(404);
  const isGranted =
    (await can(request, 'note.use', `folder:${id}`)) &&
    (await can(request, 'note.use', `note:${id}`));
  if (!isGranted) return response.sendStatus(403);
  if (request.method === 'GET')
    return response.json({ id, text: notes.get(id), session: cookieOf(request, 'sid') && 'open' });
  notes.delete(id);
  response.sendStatus(204);
});

listen(app);
