// The requests that the emulator's tests send.
import { randomUUID } from 'node:crypto';
import { request } from 'undici';

export const SHOP = 'examples/shop.policy.yaml';
export const ada = { type: 'user', id: 'ada' };
export const GRANTED = { subject: ada, permission: 'shop:item.view' };
export const STEP_UP = { subject: ada, permission: 'shop:item.delete' };
export const DENIED = { subject: { type: 'user', id: 'eve' }, permission: 'shop:item.view' };

/** `body` is sent as JSON unless it is text or bytes already. */
export async function send(method, url, body?, headers = {}) {
  const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
  const response = await request(url, {
    method,
    headers: { ...(body !== undefined && { 'content-type': 'application/json' }), ...headers },
    body: isRaw ? body : JSON.stringify(body),
  });
  const text = await response.body.text();
  const isJson = String(response.headers['content-type']).includes('json');
  return {
    status: response.statusCode,
    headers: response.headers,
    text,
    json: isJson && text ? JSON.parse(text) : undefined,
  };
}

export const post = (pdp, path, body, headers?) =>
  send('POST', `${pdp.baseUrl}/${path}`, body, headers);
export const check = (pdp, body = GRANTED, headers?) => post(pdp, 'decisions/check', body, headers);
export const control = (pdp, method, path, body?, headers?) =>
  send(method, `${pdp.url}/__pdp${path}`, body, headers);
export const bearer = (token) => ({ authorization: `Bearer ${token}` });
/** The headers that production demands. */
export const asSdk = (token = 't') => ({ ...bearer(token), 'idempotency-key': randomUUID() });

/** The kinds of the newest request's warnings. */
export async function warningKinds(pdp) {
  return (await pdp.journal()).entries.at(-1).warnings.map(({ kind }) => kind);
}

export async function outcome(pdp, body, headers?) {
  const { data } = (await check(pdp, body, headers)).json;
  return data.allowed ? (data.requires_step_up ? 'step-up' : 'granted') : 'denied';
}
