// An AuthZEN client's batch and paged search. It is careless if its argument says so.
import Fastify from 'fastify';

const isCareless = process.argv[2] === 'careless';
const DOCS = ['Merger plan', 'Payroll', 'Board minutes'].map((title, id) => ({
  id: `d${id}`,
  title,
}));

async function post(path, { headers }, body) {
  const response = await fetch(`${process.env.PDP_URL}/access/v1/${path}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({
      subject: { type: 'user', id: headers['x-user'] },
      action: { name: 'view' },
      ...body,
    }),
    signal: AbortSignal.timeout(2000),
  });
  if (response.status !== 200) throw new Error('No verdict.');
  return response.json();
}

const app = Fastify();

app.get('/batch', async (request) => {
  const asked = DOCS.map(({ id }) => ({ resource: { type: 'doc', id } }));
  const { evaluations } = await post('evaluations', request, { evaluations: asked });
  if (isCareless) return DOCS.filter((_, place) => evaluations[place]?.decision !== false);
  if (evaluations.length !== DOCS.length) throw new Error('No verdict.');
  return DOCS.filter((_, place) => evaluations[place].decision === true);
});

app.get('/search', async (request) => {
  const ids = [];
  let token;
  do {
    const query = { resource: { type: 'doc' }, page: { token } };
    const answer = await post('search/resource', request, query).catch((error) => {
      if (!token) throw error;
    });
    if (!answer && isCareless) return DOCS;
    ids.push(...(answer?.results ?? []).map(({ id }) => id));
    token = answer?.page?.next_token;
  } while (token);
  return DOCS.filter(({ id }) => ids.includes(id));
});

await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
