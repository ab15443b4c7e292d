// Files to draft from, and the requests that a draft would send.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { load } from 'js-yaml';
import { afterAll, afterEach, vi } from 'vitest';
import { draftSuite } from '../src/verify/app/drafts/draft-suite.js';
import { loadSuite } from '../src/verify/app/suite/load-suite.js';
import { buildRequest } from '../src/verify/app/suite/requests.js';
import { Variables } from '../src/verify/app/suite/variables.js';
import { host } from '../../server/src/app-host/host.js';

/** A folder for the whole test file, with ways to save a file there and to draft from one. */
export function drafting() {
  const folder = mkdtempSync(join(tmpdir(), 'pdpkit-suite-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  afterEach(() => vi.unstubAllEnvs());

  function saved(name, content) {
    const path = join(folder, name);
    const isWritten = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, isWritten ? content : JSON.stringify(content, null, 2));
    return path;
  }

  /** A draft has to load once the variables that the command names are set. */
  function drafted(name, content, origin?) {
    const { text, notes } = draftSuite(saved(name, content), origin);
    const variables = /Set these: (.*?)\./.exec(notes.join('\n'))?.[1].split(', ') ?? [];
    for (const variable of variables) vi.stubEnv(variable, 'set');
    const { plan } = loadSuite(saved('draft.yaml', text), host);
    const sent = (place = 0) => {
      const { request } = plan.routes[place].action;
      const headers = { ...plan.user.headers, ...request.headers };
      return buildRequest(request, headers, new URL(plan.url), new Variables(process.env, {}));
    };
    return { text, notes, variables, sent, suite: load(text) };
  }

  return { folder, saved, drafted };
}

export const pairs = (mapping) => Object.entries(mapping).map(([name, value]) => ({ name, value }));
export const json = (body) => ({ mimeType: 'application/json', text: JSON.stringify(body) });
export const html = (text) => ({ mimeType: 'text/html', text });
export const form = (fields) => ({
  mimeType: 'application/x-www-form-urlencoded',
  text: new URLSearchParams(fields).toString(),
});
export const har = (...entries) => ({ log: { entries } });

/** `gives` are the headers of the answer, and `content` is its body. */
export function entry(
  line,
  { headers = {}, body, status = 200, gives = {}, content }: Record<string, unknown> = {},
) {
  const [method, target] = line.split(' ');
  const url = target.startsWith('/') ? `http://localhost:3000${target}` : target;
  return {
    request: { method, url, headers: pairs(headers), postData: body },
    response: { status, headers: pairs(gives), content },
  };
}
