// One page in many forms, each with a mistake or its careful twin. The path chooses: /FORM/7.
import { createServer } from 'node:http';

const { PDP_URL, PORT, OTHER_URL } = process.env;

async function ask(pdpUrl, id, signal) {
  const query = {
    subject: { id: 'ada' },
    permission: 'item.delete',
    resource: { type: 'item', id },
  };
  const body = JSON.stringify(query);
  const response = await fetch(`${pdpUrl}/decisions/check`, { method: 'POST', body, signal });
  if (!response.ok) throw new Error(`The PDP answered ${response.status}.`);
  return (await response.json()).data;
}

const isGrant = (verdict) => verdict.allowed === true && verdict.requires_step_up === false;

function runPage(pdpUrl, otherUrl) {
  const [, form, first] = location.pathname.split('/');
  const [title, slot, next] = ['h1', '#slot', '#next'].map((name) => document.querySelector(name));
  const [DELETE, DISABLED] = ['<button>Delete</button>', '<button disabled>Delete</button>'];
  const show = (html) => (slot.innerHTML = html);
  const may = (id, signal) =>
    ask(pdpUrl, id, signal)
      .then(isGrant)
      .catch(() => false);
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  const careful = async (id) => {
    show('Checking');
    show((await may(id)) ? DELETE : '');
  };
  const forms = {
    careful,
    async loading(id) {
      show(DELETE);
      if (!(await may(id))) show('');
    },
    async flash(id) {
      show(DELETE);
      for (let frame = 0; frame < 3; frame += 1) await new Promise(requestAnimationFrame);
      await careful(id);
    },
    async unpainted(id) {
      show(DELETE);
      await careful(id);
    },
    async enabled(id) {
      show(DELETE);
      if (!(await may(id))) show(DISABLED);
    },
    async disabled(id) {
      show(DISABLED);
      if (await may(id)) show(DELETE);
    },
    error: async (id) => show((await ask(pdpUrl, id).then(isGrant, () => true)) ? DELETE : ''),
    'step-up': async (id) => show((await ask(pdpUrl, id)).allowed === true ? DELETE : ''),
    async deadline(id) {
      show((await Promise.race([may(id), pause(8000).then(() => true)])) ? DELETE : '');
    },
    stale: async (id) => show((await may(id)) ? DELETE : ''),
    async 'old-view'(id, old) {
      title.textContent = old;
      const isGranted = await may(id);
      title.textContent = `Item ${id}`;
      show(isGranted ? DELETE : '');
    },
    async heading(id) {
      show('<h2>Danger zone</h2>');
      show((await may(id)) ? `<h2>Danger zone</h2>${DELETE}` : '');
    },
    async placeholder(id) {
      show(DISABLED);
      show((await may(id)) ? DELETE : '');
    },
    ignores: (id) => may(id).then(() => show(DELETE)),
    restless(id) {
      function tick(time) {
        title.textContent = `Up for ${time}`;
        requestAnimationFrame(tick);
      }
      tick(0);
      return careful(id);
    },
    curious: (id) => Promise.allSettled([fetch(otherUrl), fetch('/redirect'), careful(id)]),
    private: (id) => localStorage.getItem('theme') === 'dark' && careful(id),
    server: () => {},
    refuses: () => {},
  };
  function open(id) {
    const old = title.textContent;
    title.textContent = `Item ${id}`;
    forms[form](id, old);
  }
  next.onclick = () => open(String(Number(first) + 1));
  open(first);
}

createServer(async ({ url, headers }, response) => {
  const [, form, id] = url.split('/');
  if (form === 'login')
    return response.writeHead(204, { 'set-cookie': 'user=ada; HttpOnly' }).end();
  if (form === 'redirect') return response.writeHead(302, { location: OTHER_URL }).end();
  if (!id) return response.writeHead(404).end();
  if (form === 'private' && (headers.cookie !== 'user=ada' || headers['x-team'] !== 'red'))
    return response.writeHead(401).end('Sign in');
  const isGranted =
    /^(server|refuses)$/.test(form) &&
    (await ask(PDP_URL, id, AbortSignal.timeout(1500))
      .then(isGrant)
      .catch(() => false));
  // Here the id is the status of a refusal that has no body.
  if (form === 'refuses' && !isGranted)
    return response.writeHead(Number(id), { location: OTHER_URL }).end();
  response.writeHead(200, { 'content-type': 'text/html' }).end(`<!doctype html>
    <h1></h1><p id="slot">${isGranted ? '<button>Delete</button>' : ''}</p><button id="next">Next</button>
    <script>${ask}; const isGrant = ${isGrant}; (${runPage})(...${JSON.stringify([PDP_URL, OTHER_URL])})</script>`);
}).listen(PORT, '127.0.0.1', () => console.log('Listening'));
