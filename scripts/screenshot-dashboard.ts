// Writes docs/dashboard.png: the built dashboard, after half a minute of real requests.
import { setTimeout as sleep } from 'node:timers/promises';
import { startPdp } from '../server/src/index.js';
import { launchChromium } from './chromium.js';

const QUERIES = [
  ['ada', 'shop:item.view', 'item:7'],
  ['bo', 'shop:item.edit', 'item:7'],
  ['ada', 'shop:item.delete', 'item:8'],
  ['bo', 'shop:item.view', 'item:9'],
  ['bo', 'shop:order.refund', 'order:41'],
  ['ada', 'shop:item.edit', 'item:9'],
  ['eve', 'shop:item.veiw', 'item:8'],
  ['ada', 'shop:order.refund', 'order:40'],
] as const;

const pdp = await startPdp({ policy: 'examples/shop.policy.yaml', seed: 42 });
const browser = await launchChromium();
let sent = 0;

async function post(url: string, body: object): Promise<void> {
  const headers = {
    'content-type': 'application/json',
    authorization: 'Bearer dev',
    'idempotency-key': `key-${sent}`,
  };
  const signal = AbortSignal.timeout(2000);
  // Some fail, as the scenario means them to.
  await fetch(url, { method: 'POST', headers, body: JSON.stringify(body), signal })
    .then((response) => response.text())
    .catch(() => {});
}

function askNext(): void {
  const [id, permission, resource] = QUERIES[(sent += 1) % QUERIES.length] ?? QUERIES[0];
  const subject = { type: 'user', id };
  const query = { subject, permission, resource, organization: 'acme', context: { amount: 900 } };
  void post(`${pdp.baseUrl}/decisions/check`, query);
}

/** A page that asks, in AuthZEN, about all of its buttons at once. */
function askBatch(): Promise<void> {
  const evaluations = ['view', 'edit', 'delete'].map((name) => ({
    action: { name: `shop:item.${name}` },
  }));
  const defaults = { subject: { type: 'user', id: 'ada' }, resource: { type: 'item', id: '8' } };
  return post(`${pdp.url}/access/v1/evaluations`, { ...defaults, evaluations });
}

const traffic = setInterval(askNext, 25);
try {
  const viewport = { width: 1440, height: 1040 };
  const page = await browser.newPage({ viewport, deviceScaleFactor: 1.5 });
  await page.goto(pdp.url);
  await sleep(10_000);
  await page.getByRole('button', { name: 'long-tail' }).click();
  await sleep(10_000);
  await page.getByRole('button', { name: 'flaky' }).click();
  await sleep(10_000);
  await post(`${pdp.url}/step-up/challenges`, { subject: { id: 'ada' } });
  await sleep(1500);
  clearInterval(traffic);
  await askBatch();
  for (let i = 0; i < 3; i += 1) askNext();
  await sleep(2500);
  await page.getByRole('row', { name: /authzen/ }).click();
  await page.screenshot({ path: 'docs/dashboard.png' });
} finally {
  clearInterval(traffic);
  await browser.close();
  await pdp.close();
}
