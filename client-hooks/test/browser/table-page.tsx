// A table with a hook in each row. A test calls `mountTable`, and reads what happened from `seen`.
import { useLayoutEffect } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { AuthzenClient } from '../../src/authzen.js';
import { IamClient, IamProvider, usePermission } from '../../src/index.js';

const seen = {
  /** The requests that were sent, and those of them that have ended. */
  sent: 0,
  ended: 0,
  /** The 429s, and the requests that were sent while one of them still said to wait. */
  limited: 0,
  early: 0,
  /** How often a row turned to Denied. */
  denials: 0,
  warnings: 0,
};
let waitUntil = 0;

async function countingFetch(url, init) {
  seen.sent++;
  if (Date.now() < waitUntil) seen.early++;
  try {
    const response = await fetch(url, init);
    const text = await response.text();
    const { status, headers } = response;
    if (status === 429) {
      seen.limited++;
      waitUntil = Date.now() + Number(headers.get('retry-after')) * 1000;
    }
    // Read already, so that the client has dealt with it by the time a test sees that it ended.
    return { status, headers, text: async () => text };
  } finally {
    seen.ended++;
  }
}

function Row({ id }) {
  const { allowed, loading } = usePermission('view', { type: 'item', id });
  const state = loading ? 'loading' : allowed ? 'granted' : 'denied';
  useLayoutEffect(() => {
    if (state === 'denied') seen.denials++;
  }, [state]);
  return <li className={state}>{state}</li>;
}

function mountTable({ baseUrl, dialect, rows, maxAgeMs }) {
  const Client = dialect === 'authzen' ? AuthzenClient : IamClient;
  const onError = ({ message }) => message.includes('maxAgeMs') && seen.warnings++;
  const client = new Client({ baseUrl, token: 'any', fetch: countingFetch, onError });
  const table = (
    <IamProvider client={client} subject={{ id: 'ada' }} maxAgeMs={maxAgeMs}>
      {Array.from({ length: rows }, (_, id) => (
        <Row key={id} id={String(id)} />
      ))}
    </IamProvider>
  );
  flushSync(() => createRoot(document.querySelector('ol')).render(table));
}

Object.assign(window, { IamClient, mountTable, seen });
