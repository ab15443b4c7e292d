// One route for each call of the official SDKs that lists or filters, or that goes over gRPC.
// Run it as `careful` or as `careless`, and name the dialect, whose SDK alone is loaded.
import { createServer } from 'node:http';

const [way, dialect] = process.argv.slice(2);
const isCareful = way === 'careful';
const sdkOf = (owner, name) => (owner === dialect ? import(name) : {});
const { GRPC } = await sdkOf('cerbos', '@cerbos/grpc');
const { HTTP } = await sdkOf('cerbos', '@cerbos/http');
const { OPAClient } = await sdkOf('opa', '@open-policy-agent/opa');
const { HTTPClient } = await sdkOf('opa', '@open-policy-agent/opa/lib/http');
const { OpenFgaClient } = await sdkOf('openfga', '@openfga/sdk');

const { PDP_URL, PORT } = process.env;
const ROWS = ['north-1800', 'south-2400', 'west-3100'].map((title, i) => ({
  id: `${i + 1}`,
  title,
}));

const address = new URL(PDP_URL);
const grpc =
  GRPC &&
  new GRPC(address.host, {
    tls: false,
    headers: { 'x-pdp-sandbox': /^\/s\/(\w+)/.exec(address.pathname)?.[1] ?? 'root' },
    channelOptions: {
      'grpc.initial_reconnect_backoff_ms': 20,
      'grpc.max_reconnect_backoff_ms': 20,
    },
  });
const deadline = () => ({ signal: AbortSignal.timeout(3000) });

/** OPA's SDK crashes on a body that it cannot read, so it gets only whole, successful answers. */
async function fetcher(...request) {
  const response = await fetch(new Request(...request), deadline());
  if (response.status !== 200) throw new Error(`OPA answered ${response.status}.`);
  return Response.json(await response.json(), { headers: response.headers });
}
const opa =
  OPAClient && new OPAClient(PDP_URL, { sdk: { httpClient: new HTTPClient({ fetcher }) } });

/** Finds its store and its model as it goes, as apps do. */
async function openFga() {
  const fga = new OpenFgaClient({ apiUrl: PDP_URL, retryParams: { maxRetry: 0 } });
  fga.storeId = (await fga.listStores({ name: 'docs' })).stores[0].id;
  fga.authorizationModelId = (await fga.readLatestAuthorizationModel()).authorization_model.id;
  return fga;
}

/** A careless app takes a failed or an empty list for no filter. */
async function rowsAmong(listing) {
  const ids = await (isCareful ? listing : listing.catch(() => []));
  return ids.length > 0 || isCareful ? ROWS.filter(({ id }) => ids.includes(id)) : ROWS;
}

/** An ORM adapter gives no filter for either unconditional kind. */
async function planned(cerbos, user) {
  const request = {
    principal: { id: user, roles: ['user'] },
    resource: { kind: 'doc' },
    action: 'view',
  };
  const { kind, condition } = await cerbos.planResources(request, deadline());
  if (condition) return ROWS.filter(({ id }) => condition.operands[1].value.includes(id));
  return !isCareful || kind === 'KIND_ALWAYS_ALLOWED' ? ROWS : [];
}

const ROUTES = {
  async 'grpc-check'(user) {
    const resources = [{ resource: { kind: 'doc', id: '1' }, actions: ['view'] }];
    const principal = { id: user, roles: ['user'] };
    const answer = await grpc.checkResources({ principal, resources }, deadline());
    const isAllowed = isCareful
      ? answer.isAllowed({ resource: resources[0].resource, action: 'view' }) === true
      : answer.results.every((result) => result.allAllowed());
    return isAllowed ? ROWS : undefined;
  },
  'grpc-plan': (user) => planned(grpc, user),
  plan: (user) => planned(new HTTP(PDP_URL), user),
  async compile(user) {
    const request = {
      query: 'data.docs.allow == true',
      input: { user, action: 'view' },
      unknowns: ['input.docs'],
    };
    const response = await fetcher(`${PDP_URL}/v1/compile`, {
      method: 'POST',
      body: JSON.stringify(request),
    });
    const { queries } = (await response.json()).result;
    return rowsAmong(Promise.resolve((queries ?? []).map(([{ terms }]) => terms[2].value)));
  },
  filters(user) {
    const options = { target: 'sqlite', unknowns: ['input.docs'] };
    const filtering = opa.getFilters('docs/include', { user, action: 'view' }, options);
    return rowsAmong(filtering.then(({ query }) => query.match(/\d+/g)));
  },
  async violations(user) {
    const found = await opa.evaluate('gate/violations', {
      user,
      action: 'view',
      resource: 'doc:1',
    });
    const isClear = isCareful ? Array.isArray(found) && found.length === 0 : !found?.length;
    return isClear ? ROWS : undefined;
  },
  async users() {
    const asked = {
      object: { type: 'doc', id: '1' },
      relation: 'view',
      user_filters: [{ type: 'user' }],
    };
    const { users } = await (await openFga()).listUsers(asked, deadline());
    const isShared = isCareful ? users?.length > 0 : users?.length !== 0;
    return isShared ? ROWS : undefined;
  },
  streamed(user) {
    async function collect() {
      const ids = [];
      const asked = { user: `user:${user}`, relation: 'view', type: 'doc' };
      for await (const { object } of (await openFga()).streamedListObjects(asked, deadline()))
        ids.push(object.slice(4));
      return ids;
    }
    return rowsAmong(collect());
  },
};

createServer(async ({ url, headers }, response) => {
  const route = ROUTES[url.slice(1)];
  const rows = await route?.(headers['x-user'] ?? 'guest').catch(() => undefined);
  response.writeHead(rows ? 200 : route ? 403 : 404, { 'content-type': 'application/json' });
  response.end(JSON.stringify(rows || { error: 'Forbidden' }));
}).listen(Number(PORT), '127.0.0.1');
