import { OpenFgaClient } from '@openfga/sdk';
import { send } from '../emulator.js';

export const STORE = '01ARZ3NDEKTSV4RRFFQ69G5FAV';

export const clientOf = (pdp) =>
  new OpenFgaClient({ apiUrl: pdp.baseUrl, storeId: STORE, retryParams: { maxRetry: 0 } });
export const store = (pdp, route, body, headers?) =>
  send('POST', `${pdp.url}/stores/${STORE}/${route}`, body, headers);

/** From `user:ada viewer doc:1`. */
export function tuple(text) {
  const [user, relation, object] = text.split(' ');
  return { user, relation, object };
}

export const editing = (...ids) => ({
  checks: ids.map((id) => ({
    tuple_key: tuple(`user:ada edit doc:${id}`),
    correlation_id: `${id}`,
  })),
});
