import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { DELETE, EDIT, type Settings } from '../shop-api.js';
import { createGate } from './gate.js';
import { startingItems } from './items.js';

export interface ShopOptions {
  /** The PDP's API base. */
  pdpUrl: string;
  /** The same, if a browser reaches it by another address, as from outside a container. */
  browserPdpUrl?: string;
  /** Where `buildPage` wrote the page. */
  pageFolder: string;
  host?: string;
  port?: number;
  timeoutMs?: number;
}

export interface Shop {
  url: string;
  close(): Promise<void>;
}

interface Answer {
  status: number;
  type: string;
  body: string | Buffer;
}

const PAGE_FILES = [
  ['/', 'index.html', 'text/html; charset=utf-8'],
  ['/main.js', 'main.js', 'text/javascript'],
  ['/shop.css', 'shop.css', 'text/css'],
  ['/logo.svg', 'logo.svg', 'image/svg+xml'],
] as const;

function json(status: number, value: unknown): Answer {
  return { status, type: 'application/json', body: JSON.stringify(value) };
}

export async function startShop(options: ShopOptions): Promise<Shop> {
  const { pdpUrl, browserPdpUrl = pdpUrl, pageFolder, timeoutMs = 4000 } = options;
  const { host = '127.0.0.1', port = 0 } = options;
  for (const url of [pdpUrl, browserPdpUrl]) {
    if (/^https?:/.test(url) && URL.canParse(url)) continue;
    throw new Error(`The PDP's address must be an http or https URL, not ${JSON.stringify(url)}.`);
  }
  const gate = createGate(pdpUrl, browserPdpUrl, timeoutMs);
  const settings: Settings = { pdpUrl: browserPdpUrl, timeoutMs };
  const fixed = new Map<string, Answer>([['/api/settings', json(200, settings)]]);
  for (const [path, name, type] of PAGE_FILES) {
    fixed.set(path, { status: 200, type, body: readFileSync(join(pageFolder, name)) });
  }
  let items = startingItems();

  async function answer({ method, url = '/', headers }: IncomingMessage): Promise<Answer> {
    const [path = ''] = url.split('?');
    const file = method === 'GET' && fixed.get(path);
    if (file) return file;
    if (method === 'GET' && path === '/api/items') return json(200, items);
    // So that the demo can be played again. A real shop would have no such route.
    if (method === 'POST' && path === '/api/reset') return json(200, (items = startingItems()));

    const [, id, action = ''] = /^\/api\/items\/(\w+)(\/restock)?$/.exec(path) ?? [];
    if (!id || method !== (action ? 'POST' : 'DELETE')) {
      return json(404, { message: 'There is no such route.' });
    }
    const refusal = await gate(headers, action ? EDIT : DELETE, id);
    if (refusal) return json(refusal.status, { message: refusal.message });
    const item = items.find((other) => other.id === id);
    if (!item) return json(404, { message: 'There is no such item.' });
    if (action) item.stock += 1;
    else items = items.filter((other) => other !== item);
    return json(200, items);
  }

  const server = createServer(async (request, response) => {
    const { status, type, body } = await answer(request);
    response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(body);
  });
  await once(server.listen(port, host), 'listening');
  const name = host === '0.0.0.0' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  return {
    url: `http://${name}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
