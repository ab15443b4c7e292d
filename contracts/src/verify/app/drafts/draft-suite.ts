// `pdpkit init app`: the text of a first suite.
import { refuseIfMistaken } from '../../../documents/document.js';
import { InputError, within } from '../../../errors/input-error.js';
import { groupBy } from '../../../group-by.js';
import { isLoopback } from '../../../notation/loopback.js';
import { Suite } from '../../../schemas/suite.js';
import { isRecord } from '../../../validation/mistakes.js';
import { readHttpUrl } from '../../runner/options.js';
import { namesIn } from '../suite/variables.js';
import { Credentials } from './credentials.js';
import { counted, type Draft, type DraftRoute, EXAMPLE_URL, someOf } from './draft.js';
import { draftFromHar } from './har/from-har.js';
import { openSource } from './open-source.js';
import { draftFromOpenApi } from './openapi/from-openapi.js';
import { writeDraft } from './write-draft.js';

const MOST_ROUTES = Suite.properties.routes.maxItems ?? Infinity;

function draftFrom(path: string, credentials: Credentials, origin?: string): Draft {
  const source = openSource(path);
  const top = isRecord(source.document.value) ? source.document.value : {};
  if ('log' in top) return draftFromHar(source, credentials, origin);
  if (!('openapi' in top || 'swagger' in top)) {
    const message =
      'expected a HAR recording, which has "log", or an OpenAPI document, which has "openapi".';
    refuseIfMistaken(source.document, [{ path: [], message }]);
  }
  return draftFromOpenApi(path, credentials, origin);
}

function describeComments(routes: DraftRoute[]): string[] {
  const byReason = groupBy(
    routes.filter(({ leftOut }) => leftOut),
    ({ leftOut }) => leftOut,
  );
  return [...byReason].map(
    ([reason, same]) =>
      `Wrote ${counted(same.length, 'route')} as a comment (${someOf(
        same.map(({ request }) => request),
        3,
      )}). ${reason}.`,
  );
}

function describeSecrets(text: string, credentials: Credentials): string {
  const inUse = new Set(namesIn(text.replace(/^\s*#.*$/gm, '')));
  const variables = credentials.variables.filter((name) => inUse.has(name));
  const replaced =
    variables.length > 0
      ? `Replaced what looked secret with variables. Set these: ${variables.join(', ')}.`
      : 'It needs no variable for a secret.';
  return `${replaced} Other secrets may be left, so read it before you share it.`;
}

export function draftSuite(path?: string, address?: string): { text: string; notes: string[] } {
  const origin = address && within('--origin', () => readHttpUrl(address, EXAMPLE_URL).origin);
  if (path === undefined) {
    const routes = [{ request: 'GET /items/7', headers: {} }];
    return { text: writeDraft({ url: origin ?? EXAMPLE_URL, routes, notes: [] }), notes: [] };
  }
  const credentials = new Credentials();
  const draft = draftFrom(path, credentials, origin);
  const inUse = draft.routes.filter(({ leftOut }) => !leftOut);
  for (const route of inUse.splice(MOST_ROUTES))
    route.leftOut = `A suite has at most ${MOST_ROUTES} routes. Move the rest to another`;
  const notes = [...describeComments(draft.routes), ...draft.notes];
  if (inUse.length === 0) {
    const problem = `${path} has no request that can be a route. Nothing was written.`;
    throw new InputError([problem, ...notes].join('\n'));
  }
  const text = writeDraft(draft);
  const steps = draft.login?.length
    ? `, and signs in with ${counted(draft.login.length, 'step')}`
    : '';
  notes.unshift(`It has ${counted(inUse.length, 'route')}${steps}.`);
  notes.push(describeSecrets(text, credentials));
  if (!isLoopback(new URL(draft.url).hostname)) {
    notes.push(
      `Its url, ${draft.url}, is not on this machine, and the kit repeats writes. Change it to a test copy of the app.`,
    );
  }
  return { text, notes };
}
