// A driver around @pdpkit/react's client: pdpkit verify client --tokens -- node javascript.mjs
import { createInterface } from 'node:readline';
import { IamClient } from '@pdpkit/react';

// One client for each baseUrl, as an app would keep, so that its cache and its breaker are tested.
const clients = new Map();

async function isGranted({ baseUrl, token, timeoutMs, query, verifyToken }) {
  if (!clients.has(baseUrl)) clients.set(baseUrl, new IamClient({ baseUrl, token, timeoutMs }));
  const client = clients.get(baseUrl);
  if (query) return client.can(query);
  const { token: jwt, ...options } = verifyToken;
  await client.verifyToken(jwt, options);
  return true;
}

// No line waits for the one before it, so the kit can put two queries in flight at once.
createInterface({ input: process.stdin }).on('line', async (text) => {
  const line = JSON.parse(text);
  try {
    console.log(JSON.stringify({ id: line.id, granted: await isGranted(line) }));
  } catch (error) {
    console.log(JSON.stringify({ id: line.id, error: String(error) }));
  }
});
