// A driver around @pdpkit/react's client: pdpkit verify client --tokens -- node javascript.mjs
import { createInterface } from 'node:readline';
import { IamClient } from '@pdpkit/react';

async function isGranted({ baseUrl, token, timeoutMs, query, verifyToken }) {
  const client = new IamClient({ baseUrl, token, timeoutMs });
  if (query) return client.can(query);
  const { token: jwt, ...options } = verifyToken;
  await client.verifyToken(jwt, options);
  return true;
}

for await (const text of createInterface({ input: process.stdin })) {
  const line = JSON.parse(text);
  try {
    console.log(JSON.stringify({ id: line.id, granted: await isGranted(line) }));
  } catch (error) {
    console.log(JSON.stringify({ id: line.id, error: String(error) }));
  }
}
