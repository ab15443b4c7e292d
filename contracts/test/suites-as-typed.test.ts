import { expect, test } from 'vitest';
import { loadSuite } from '../src/verify/app/suite/load-suite.js';
import { host } from '../../server/src/app-host/host.js';
import { drafting } from './drafting.js';

const { saved } = drafting();

const START = 'url: http://127.0.0.1:3000\n';
const ROUTES = '\nroutes: [GET /a]\n';
const load = (text, options?) => loadSuite(saved('typed.yaml', text), host, options);

test.each([
  [`~~~\n${START}${ROUTES}`, /not valid YAML or JSON, probably because of a Markdown code fence/],
  [
    `url:\u00a0http://a${ROUTES}`,
    /not valid YAML or JSON, probably because of a non-breaking space/,
  ],
  [`${START}version: "2"${ROUTES}`, /version: expected the number 2/],
  [`${START}dialect:${ROUTES}`, /:2:\d+ +dialect: it is empty. Write one of laravel, authzen/],
  [`${START}version:${ROUTES}`, /:2:\d+ +version: it is empty/],
  [`${START}version: 2\npolicy:${ROUTES}`, /:3:\d+ +policy: it is empty/],
  [`\`\`\`yaml\n${START}${ROUTES}\`\`\`\n`, /:1:1 +this is a Markdown code fence/],
  [`${START}dialect:\u00a0opa${ROUTES}`, /:2:9 +this is a non-breaking space/],
  [`${START}routes:\n\u00a0\u00a0- GET /a`, /:3:1 +this is a non-breaking space/],
  [
    `${START}version: 2\nroutes: [{ request: POST /a, body: { n:\u00a01 } }]`,
    /:3:\d+ +this is a non-breaking/,
  ],
  [
    `${START}version: 2\nheaders: { Authorization: Bearer\u00a0a }${ROUTES}`,
    /:3:\d+ +this is a non-breaking/,
  ],
])('%j is refused with its cause', (text, message) => {
  expect(() => load(text)).toThrow(message);
});

test('what is empty or odd on purpose still loads', () => {
  expect(load(`${START}dialect:${ROUTES}`, { dialect: 'opa' }).dialect).toBe('opa');
  expect(load(`${START}policy:\nstate:${ROUTES}`).policy).toBeUndefined();
  const { plan } = load(`${START}version: 2\nroutes: [{ request: POST /a, body: ["\u00a0a"] }]`);
  expect(plan.routes[0].action.request.body).toEqual(['\u00a0a']);
});

test('a long id keeps every digit', () => {
  const id = '1790345678901234567';
  const { plan } = load(`${START}headers: { X-Tenant: ${id} }
routes:
  - { request: POST /a, body: { id: ${id}, n: 1 } }
  - { request: POST /b, body: { id: ${id} }, headers: { Content-Type: application/x-www-form-urlencoded } }`);
  expect(plan.user.headers).toEqual({ 'x-tenant': id });
  expect(plan.routes.map(({ action }) => action.request.body)).toEqual([
    `{"id":${id},"n":1}`,
    { id },
  ]);
});
