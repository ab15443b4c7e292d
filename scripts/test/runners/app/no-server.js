// An app with no server, on React Native's own classes. It reports through the global `done`.
import { IamClient } from '@pdpkit/react';
import { AbortController } from 'abort-controller/dist/abort-controller';
import { Headers, Request, Response } from 'whatwg-fetch';
import { URL, URLSearchParams } from 'react-native/Libraries/Blob/URL';
import { createPdpFetch } from 'pdpkit/fetch';

Object.assign(globalThis, { AbortController, Headers, Request, Response, URL, URLSearchParams });

const baseUrl = 'https://pdp.test/api/iam/v1';
const policy = "rules: [{ permissions: [view], if: subject.id.matches('^adé') }]";
const query = { subject: { id: 'adé' }, permission: 'view' };

async function outcomeOf(fault) {
  const fetch = createPdpFetch({ policy, faults: fault === 'none' ? [] : [{ fault }] });
  const controller = new AbortController();
  const init = { method: 'POST', body: JSON.stringify(query), signal: controller.signal };
  const answer = fetch(new Request(`${baseUrl}/decisions/check`, init));
  if (fault === 'stall-body') setTimeout(() => controller.abort());
  try {
    const response = await answer;
    return response.ok ? (await response.json()).data.allowed : response.status;
  } catch (error) {
    return error.name;
  }
}

async function run() {
  const faults = ['none', 'deny', 'status-503', 'gzip', 'sliced', 'redirect-307', 'redirect-loop'];
  const broken = ['bad-gzip', 'reset-mid-body', 'truncated-json', 'stall-body'];
  const outcomes = {};
  for (const fault of [...faults, ...broken]) outcomes[fault] = await outcomeOf(fault);
  const client = new IamClient({ baseUrl, timeoutMs: 60_000, fetch: createPdpFetch({ policy }) });
  return { ...outcomes, hooksClient: await client.can(query) };
}

run().then(globalThis.done, globalThis.done);
