// `pdpkit init app`: the text of a first suite.
import { InputError, within } from '../../../errors/input-error.js';
import { isRecord } from '../../../validation/mistakes.js';
import { readHttpUrl } from '../../runner/options.js';
import { type Document, refuseIfMistaken } from '../../../documents/document.js';
import { parseYaml } from '../../../documents/parse-yaml.js';
import { readText } from '../../../documents/read-text.js';
import { isLoopback } from '../../../notation/loopback.js';
import { parseShallowJson } from '../../../notation/json.js';
import { Credentials } from './credentials.js';
import { type Draft, writeDraft } from './draft.js';
import { draftFromHar } from './from-har.js';
import { draftFromOpenApi } from './from-openapi.js';

const EXAMPLE_URL = 'http://127.0.0.1:3000';

/** A recording can be large, so its lines are worked out only if there is a mistake to point at. */
function openDocument(path: string): Document {
  const text = readText(path);
  const value = parseShallowJson(text);
  if (value === undefined) return parseYaml(text, path);
  return {
    value,
    textMistakes: [],
    describe: (mistakes) => (mistakes.length > 0 ? parseYaml(text, path).describe(mistakes) : []),
  };
}

function draftFrom(path: string, credentials: Credentials, origin: string | undefined): Draft {
  const document = openDocument(path);
  const top = isRecord(document.value) ? document.value : {};
  if ('log' in top) return draftFromHar(document, credentials, origin);
  if (!('openapi' in top || 'swagger' in top)) {
    const message =
      'expected a HAR recording, which has "log", or an OpenAPI document, which has "openapi".';
    refuseIfMistaken(document, [{ path: [], message }]);
  }
  return draftFromOpenApi(document, credentials, origin);
}

export function draftSuite(path?: string, address?: string): { text: string; notes: string[] } {
  const origin = address && within('--origin', () => readHttpUrl(address, EXAMPLE_URL).origin);
  if (path === undefined) {
    const routes = [{ request: 'GET /items/7', headers: {} }];
    return { text: writeDraft({ url: origin ?? EXAMPLE_URL, routes, notes: [] }), notes: [] };
  }
  const credentials = new Credentials();
  const draft = draftFrom(path, credentials, origin);
  const count = draft.routes.filter(({ leftOut }) => !leftOut).length;
  if (count === 0)
    throw new InputError(
      `${path} has only requests that sign in or out, or that upload. Nothing was written.`,
    );
  const text = writeDraft(draft);
  const inUse = text.replace(/^\s*#.*$/gm, '');
  const variables = credentials.variables.filter((name) => inUse.includes(`\${${name}}`));
  const notes = [`It has ${count} ${count === 1 ? 'route' : 'routes'}.`, ...draft.notes];
  if (variables.length > 0)
    notes.push(`It holds no credentials. Set these variables: ${variables.join(', ')}.`);
  if (!isLoopback(new URL(draft.url).hostname)) {
    notes.push(
      `Its url, ${draft.url}, is not on this machine, and the kit repeats writes. Change it to a test copy of the app.`,
    );
  }
  return { text, notes };
}
