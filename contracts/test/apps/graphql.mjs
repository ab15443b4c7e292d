// A GraphQL server, where a denial and an error are both a 200. It is careless if its argument says so.
import { createServer } from 'node:http';
import { buildSchema } from 'graphql';
import { createHandler } from 'graphql-http/lib/use/http';
import { ask } from './pdp-client.mjs';

const isCareless = process.argv[2] === 'careless';
let likes = 0;

async function demand(user, permission) {
  if (!(await ask(user, permission).catch(() => isCareless))) throw new Error('Forbidden');
}

const schema = buildSchema(`
  type Person { name: String, salary: Int }
  type Query { person: Person }
  type Mutation { like: Boolean }
`);
const rootValue = {
  async person(_arguments, { user }) {
    if (!(await ask(user, 'person.view'))) throw new Error('Forbidden');
    return { name: 'Grace', salary: () => demand(user, 'salary.view').then(() => 91_000) };
  },
  async like(_arguments, { user }) {
    if (isCareless) likes += 1;
    if (!(await ask(user, 'post.like'))) throw new Error('Forbidden');
    if (!isCareless) likes += 1;
    return true;
  },
};
const handle = createHandler({
  schema,
  rootValue,
  context: ({ headers }) => ({ user: headers['x-user'] }),
});

createServer((request, response) =>
  request.url === '/state' ? response.end(`likes=${likes}`) : handle(request, response),
).listen(Number(process.env.PORT), '127.0.0.1');
