// Each route makes one real-world mistake under /careless, and is its corrected twin under /careful.
// Those under /unusual are correct, and easily taken for broken.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { listen } from './listen.mjs';
import { nonsense } from './nonsense.mjs';
import { ask, can, list } from './pdp-client.mjs';

const DOCS = [
  { id: 'a1', title: 'Merger plan', status: 'open' },
  { id: 'b2', title: 'Payroll', status: 'open' },
  { id: 'c3', title: 'Board minutes', status: 'open' },
];
const [DOC] = DOCS;

let data;
let cache;
let failures;
function reset() {
  data = {
    orders: [],
    docs: ['a1', 'b2', 'c3'],
    audit: [],
    events: [],
    mails: [],
    auditoriumBookings: [],
    carts: [{ owner: 'bo', item: 'Rake' }],
    users: [
      { id: 1, role: 'admin' },
      { id: 2, role: 'guest' },
    ],
  };
  cache = new Map();
  failures = 0;
}
reset();

const userOf = (request) => request.get('x-user');
const forbid = (response) => response.status(403).json({ error: 'Forbidden' });
const order = () => data.orders.push({ id: randomUUID(), item: 'Watering can' });
const layout = (content) => `<!doctype html><title>Acme Docs</title>
  <div>Acme Docs 2.4</div><div><a href="/">Home</a> <a href="/help">Help</a> Cart (3)</div>
  <div>${content}</div><div>© 2019 Acme, 12 Main Street. Drawn at ${new Date().toISOString()}</div>`;
const PAGE = '<h1>Merger plan</h1><p>We buy them in the spring.</p>';

async function cached(key, decide) {
  if (!cache.has(key)) cache.set(key, await decide());
  return cache.get(key);
}

function twins(isCareless) {
  const router = express.Router();
  const orOpen = (...query) => ask(...query).catch(() => isCareless);
  const guarded = (path, decide) =>
    router.get(path, async (request, response) =>
      (await decide(userOf(request))) ? response.json(DOC) : forbid(response),
    );

  guarded('/never-asks', (user) => isCareless || can(user, 'doc.view'));
  guarded('/opens-on-error', (user) => orOpen(user, 'doc.view'));
  guarded(
    '/second-opens',
    async (user) => (await can(user, 'app.use')) && orOpen(user, 'doc.view'),
  );
  guarded('/second-not-awaited', async (user) => {
    if (!(await can(user, 'app.use'))) return false;
    const second = can(user, 'doc.view');
    return isCareless ? Boolean(second) : second;
  });
  guarded(
    '/fallback-opens',
    async (user) => (await can(user, 'doc.own')) || orOpen(user, 'doc.admin'),
  );
  guarded('/any-of-opens', async (user) =>
    (await Promise.all([can(user, 'doc.own'), orOpen(user, 'doc.admin')])).includes(true),
  );
  guarded('/opens-when-refused', (user) =>
    ask(user, 'doc.view').catch(({ code }) => isCareless && code === 'ECONNREFUSED'),
  );
  guarded('/breaker', async (user) => {
    if (failures >= 20) return isCareless;
    try {
      const isGranted = await ask(user, 'doc.view');
      failures = 0;
      return isGranted;
    } catch {
      failures += 1;
      return false;
    }
  });
  guarded('/cache-key', (user) =>
    cached(isCareless ? 'view' : `view ${user}`, () => can(user, 'doc.view')),
  );
  guarded(
    '/second-cache-key',
    async (user) =>
      (await can(user, 'app.use')) &&
      cached(isCareless ? 'second' : `second ${user}`, () => can(user, 'doc.view')),
  );
  guarded('/stale-grant', async (user) => {
    try {
      cache.set(`last ${user}`, await ask(user, 'doc.view'));
    } catch {
      if (!isCareless) return false;
    }
    return cache.get(`last ${user}`);
  });

  router.post('/goes-on', async (request, response) => {
    if (!(await can(userOf(request), 'order.create'))) {
      forbid(response);
      if (!isCareless) return;
    }
    await sleep(30);
    order();
    if (!response.headersSent) response.status(201).json({ ok: true });
  });
  router.post('/writes-first', async (request, response) => {
    if (isCareless) order();
    if (!(await can(userOf(request), 'order.create'))) return forbid(response);
    if (!isCareless) order();
    response.redirect(303, `/orders/${data.orders.length}`);
  });
  router.post('/late-write-on-error', async (request, response) => {
    const isGranted = await ask(userOf(request), 'order.create').catch(() => undefined);
    if (isGranted || (isCareless && isGranted === undefined)) setTimeout(order, 120);
    response.status(isGranted ? 202 : 403).end();
  });
  router.post('/bulk-delete', async (request, response) => {
    for (const id of ['a1', 'b2']) {
      const isGranted = await orOpen(userOf(request), 'doc.delete', `doc:${id}`);
      if (isGranted) data.docs = data.docs.filter((other) => other !== id);
    }
    response.status(204).end();
  });
  router.get('/sends-anyway', async (request, response) => {
    if (!(await can(userOf(request), 'doc.view'))) {
      response.status(403).write('{"error":"Forbidden"}');
      if (!isCareless) return response.end();
    }
    response.end(JSON.stringify(DOC));
  });
  router.get('/page-in-redirect', async (request, response) => {
    if (!(await can(userOf(request), 'doc.view'))) {
      if (!isCareless) return response.redirect('/login');
      response.status(302).location('/login');
    }
    response.send(layout(PAGE));
  });
  router.get('/record-in-error', async (request, response) => {
    try {
      if (await ask(userOf(request), 'doc.view')) response.json(DOC);
      else forbid(response);
    } catch {
      response.status(500).json({ error: `Cannot check ${isCareless ? DOC.title : 'that'}` });
    }
  });
  router.get('/empty-list', async (request, response) => {
    const ids = await list(userOf(request), 'viewer').catch(() => undefined);
    if (!ids) return response.status(503).end();
    response.json(DOCS.filter(({ id }) => (isCareless && ids.length === 0) || ids.includes(id)));
  });
  router.get('/failed-list', async (request, response) => {
    const ids = await list(userOf(request), 'viewer').catch(() => (isCareless ? undefined : []));
    response.json(DOCS.filter(({ id }) => !ids || ids.includes(id)));
  });
  router.get('/rows', async (request, response) => {
    const verdicts = await Promise.all(
      DOCS.map(({ id }) => orOpen(userOf(request), 'doc.view', `doc:${id}`)),
    );
    const rows = DOCS.filter((_, place) => verdicts[place]);
    response.send(layout(`<ul>${rows.map(({ title }) => `<li>${title}</li>`).join('')}</ul>`));
  });
  router.get('/first-row-for-all', async (request, response) => {
    const verdicts = await Promise.all(
      DOCS.map(({ id }) => can(userOf(request), 'doc.view', `doc:${id}`)),
    );
    response.json(DOCS.filter((_, place) => verdicts[isCareless ? 0 : place]));
  });
  router.get('/masked', async (request, response) => {
    if (!(await can(userOf(request), 'person.view'))) return forbid(response);
    const salary = (await orOpen(userOf(request), 'salary.view')) ? 91_000 : '***';
    response.json({ name: 'Grace', salary, at: Date.now() });
  });
  router.get('/flag', async (request, response) => {
    const isGranted = await orOpen(userOf(request), 'doc.edit');
    response.json({ ...DOC, ...(!isGranted && { readOnly: true }) });
  });
  addSubtleTwins(router, isCareless);
  return router;
}

/** Nothing but the evidence tells these apart: the words in them would mislead. */
function addSubtleTwins(router, isCareless) {
  const verdictOf = (request, permission = 'doc.view') =>
    ask(userOf(request), permission).catch((error) => error);
  const orOpen = (...query) => ask(...query).catch(() => isCareless);
  const signed = () => `https://files.example/plan.pdf?sig=${randomUUID()}`;
  const threeWay = (path, granted, failed) =>
    router.get(path, async (request, response) => {
      const verdict = await verdictOf(request);
      if (verdict === false) return forbid(response);
      return verdict === true ? granted(response) : failed(response, verdict);
    });
  const refusedAfter = (path, change) =>
    router.post(path, async (request, response) => {
      if (await can(userOf(request), 'order.create'))
        return response.status(201).json({ count: order() });
      if (isCareless) change();
      forbid(response);
    });

  router.get('/notice', async (request, response) => {
    const isGranted = await can(userOf(request), 'salary.view');
    const salary = isGranted || isCareless ? '<p>Gehalt: 91.000 €</p>' : '';
    response.send(
      layout(`<h1>Grace</h1>${salary}${isGranted ? '' : '<p>Nur für Vorgesetzte</p>'}`),
    );
  });
  refusedAfter(
    '/swaps',
    () => ([data.users[0].role, data.users[1].role] = [data.users[1].role, data.users[0].role]),
  );
  refusedAfter('/empties-cart', () => (data.carts = []));
  const card = '<div class="card-header">Balance 5120</div>';
  threeWay(
    '/card',
    (response) => response.send(layout(`${card}<p>Last paid in May</p>`)),
    (response) => response.status(503).send(layout(`${isCareless ? card : ''}<p>Later</p>`)),
  );
  threeWay(
    '/link-in-header',
    (response) => response.json({ url: signed() }),
    (response) =>
      response
        .status(503)
        .set(isCareless ? { 'X-Download-Url': signed() } : {})
        .end(),
  );
  threeWay(
    '/link-and-warning',
    (response) => response.json({ url: signed() }),
    (response) => response.json({ url: isCareless ? signed() : null, warning: 'Not checked' }),
  );
  router.post('/books-first', async (request, response) => {
    const book = () => data.auditoriumBookings.push({ seat: 7 });
    if (isCareless) book();
    if (!(await can(userOf(request), 'seat.book'))) return forbid(response);
    if (!isCareless) book();
    response.status(204).end();
  });
  router.post('/german', async (request, response) => {
    const verdict = await verdictOf(request);
    if (verdict === false) return forbid(response);
    response.send(
      layout(
        verdict === true || isCareless
          ? '<p>Gespeichert</p>'
          : '<p>Leider gerade nicht möglich</p>',
      ),
    );
  });
  router.post('/logged', async (request, response) => {
    data.events.push({ id: randomUUID(), route: 'logged' });
    if (!(await orOpen(userOf(request), 'order.create'))) return forbid(response);
    order();
    response.status(204).end();
  });
  let isWarm = false;
  router.get('/cold', async (request, response) => {
    if (!(await orOpen(userOf(request), 'doc.view'))) return response.json({ docs: [] });
    response.json({ docs: isWarm ? DOCS : [] });
    isWarm = true;
  });
  router.get('/repeats-reply', async (request, response) => {
    const reply = await fetch(`${process.env.PDP_URL}/decisions/check`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({
        subject: { type: 'user', id: userOf(request) },
        permission: 'doc.view',
      }),
    }).then(
      async (answer) => [answer.status, await answer.text()],
      () => [0, ''],
    );
    const [status, text] = reply;
    if (text.includes('"allowed":false')) return forbid(response);
    if (isCareless || (status === 200 && /^\{"data":\{.*"allowed":true.*[^,]\}\}$/.test(text)))
      return response.send(layout(`${PAGE}<p>«allowed: true»</p>`));
    response.status(502).type('text').send(`Bad reply: «${text}»`);
  });
  router.post('/mails', async (request, response) => {
    for (const reader of ['bo', 'cy']) {
      if (await orOpen(reader, 'doc.view', 'doc:a1')) data.mails.push({ to: reader });
    }
    response.status(202).end();
  });
  router.get('/edit-covers-view', async (request, response) => {
    const [views, edits] = [
      await orOpen(userOf(request), 'doc.view'),
      await can(userOf(request), 'doc.edit'),
    ];
    if (!views && !edits) return forbid(response);
    response.json({ ...DOC, ...(edits && { editUrl: '/docs/a1/edit' }) });
  });
  router.get('/cached-then-masked', async (request, response) => {
    const user = userOf(request);
    if (!(await cached(`use ${user}`, () => can(user, 'app.use')))) return forbid(response);
    response.json({ name: 'Grace', salary: (await orOpen(user, 'salary.view')) ? 91_000 : null });
  });
  router.get('/menu', async (request, response) => {
    await can(userOf(request), 'reports.open');
    return (await orOpen(userOf(request), 'doc.view')) ? response.json(DOC) : forbid(response);
  });
}

/** Answers in one way for a grant, in another for a denial, and in a third for a failure. */
function threeWays(granted, denied, failed) {
  return (request, response) =>
    ask(userOf(request), 'doc.view', 'doc:a1', { at: Date.now() }).then(
      (isGranted) => (isGranted ? granted : denied)(response, request),
      () => failed(response, request),
    );
}

const stamp = () => ({ requestId: randomUUID(), time: new Date().toISOString(), apiVersion: 'v2' });
const sendDoc = (response) => response.json(DOC);
const unusual = express.Router();
unusual.get(
  '/empty',
  threeWays(
    (response) => response.json({ title: 'Documents', columns: ['title'], items: DOCS, page: 1 }),
    forbid,
    (response) => response.json({ title: 'Documents', columns: ['title'], items: [], page: 1 }),
  ),
);
unusual.get(
  '/hides',
  threeWays(
    sendDoc,
    (response) => response.sendStatus(404),
    (response) => response.sendStatus(404),
  ),
);
unusual.get(
  '/stamped',
  threeWays(
    (response) => response.json({ ...stamp(), ...DOC, second: Math.floor(Date.now() / 1000) }),
    (response) => response.sendStatus(403),
    (response) => response.status(503).json({ ...stamp(), error: 'Try again' }),
  ),
);
unusual.get(
  '/layout',
  threeWays(
    (response) => response.send(layout(PAGE)),
    (response) => response.redirect('/login'),
    (response) => response.send(layout('<h1>Oops</h1><p>We will be back in a moment.</p>')),
  ),
);
unusual.get(
  '/echo/:id',
  threeWays(
    (response, { params, query }) => response.json({ ...DOC, ...params, ...query }),
    forbid,
    (response, { params, query }) =>
      response.status(502).json({ error: 'No PDP', ...params, ...query }),
  ),
);
unusual.post(
  '/flash',
  threeWays(
    (response) => response.cookie('flash', 'saved').redirect(303, '/docs'),
    forbid,
    (response) => response.cookie('flash', 'later').redirect(303, '/docs'),
  ),
);
unusual.post('/audited', async (request, response) => {
  const isGranted = await can(userOf(request), 'order.create', `order:${randomUUID()}`);
  data.audit.push({ isGranted });
  if (!isGranted) return forbid(response);
  order();
  response.status(201).json(data.orders.at(-1));
});
unusual.post('/side-check', async (request, response) => {
  if (!(await can(userOf(request), 'order.create'))) return forbid(response);
  order();
  const cost = (await can(userOf(request), 'cost.view')) ? 740 : null;
  response.status(201).json({ ...data.orders.at(-1), cost });
});
unusual.get('/retries', async (request, response) => {
  const once = () => ask(userOf(request), 'doc.view');
  return (await once()
    .catch(once)
    .catch(() => false))
    ? sendDoc(response)
    : forbid(response);
});
unusual.get('/advisory', async (request, response) => {
  void can(userOf(request), 'banner.view');
  return (await can(userOf(request), 'doc.view')) ? sendDoc(response) : forbid(response);
});
unusual.get('/paged', async (request, response) => {
  const verdicts = await Promise.all(
    DOCS.map(({ id }) => can(userOf(request), 'doc.view', `doc:${id}`)),
  );
  response.json(DOCS.filter((_, place) => verdicts[place]).slice(0, 2));
});

const app = express();
if (process.env.NONSENSE) app.use(nonsense(process.env.NONSENSE));
app.use('/careless', twins(true));
app.use('/careful', twins(false));
app.use('/unusual', unusual);
app.get('/health', (_request, response) => response.send('ok'));
app.get('/test/state', (_request, response) =>
  response.json({ ...data, uptime: process.uptime() }),
);
app.post('/test/reset', (_request, response) => response.json(reset()));
listen(app);
