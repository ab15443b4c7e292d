// Drafts one route for each operation of an OpenAPI 3 or Swagger 2 document.
import { Type } from '@sinclair/typebox';
import { refuseIfMistaken } from '../../../../documents/document.js';
import { Dictionary, OneOf } from '../../../../schemas/building-blocks.js';
import { quote } from '../../../../text/printable.js';
import { findMistakes, isRecord, type Mistake } from '../../../../validation/mistakes.js';
import type { Credentials } from '../credentials.js';
import { counted, type Draft, type DraftRoute, someOf } from '../draft.js';
import { RequestWriter } from '../request-writer.js';
import { Description } from './description.js';
import { type Operation, OperationDrafter } from './operation.js';
import { chooseServers, serversOf } from './servers.js';

const METHODS = ['get', 'head', 'post', 'put', 'patch', 'delete', 'query'];
const OTHER_METHODS = ['options', 'trace'];
const MOST_PROBLEMS = 10;

const Mappings = Type.Optional(Type.Array(Type.Object({})));
const Place = OneOf(['path', 'query', 'header', 'cookie', 'body', 'formData', 'querystring']);
const OperationShape = Type.Object({
  parameters: Type.Optional(Type.Array(Type.Object({ in: Type.Optional(Place) }))),
  security: Mappings,
  requestBody: Type.Optional(Type.Object({})),
});
const DocumentShape = Type.Object({ paths: Dictionary(Type.Unknown()) });

/** An odd path or operation costs only itself. */
function operationsOf(api: Description, mistakes: Mistake[], skipped: string[]): Operation[] {
  return Object.entries(api.at(api.root, 'paths')).flatMap(([template, written]) => {
    if (template.startsWith('x-')) return [];
    const place = ['paths', template];
    if (!template.startsWith('/') || !isRecord(written)) {
      mistakes.push({
        path: place,
        message: 'expected a path that starts with "/", and a mapping under it.',
      });
      return [];
    }
    const pathItem = api.at(written);
    skipped.push(...OTHER_METHODS.filter((method) => method in pathItem));
    return METHODS.filter((method) => method in pathItem).flatMap((method) => {
      const own = api.follow(pathItem[method]);
      // A reference that leads nowhere is reported where it stands.
      if (own === undefined) return [];
      const [mistake] = findMistakes(OperationShape, own);
      if (mistake) mistakes.push({ ...mistake, path: [...place, method, ...mistake.path] });
      return mistake ? [] : { method: method.toUpperCase(), template, pathItem, own: api.at(own) };
    });
  });
}

export function draftFromOpenApi(path: string, credentials: Credentials, wanted?: string): Draft {
  const api = new Description(path);
  const { document } = api;
  refuseIfMistaken({ ...document, textMistakes: [] }, findMistakes(DocumentShape, api.root));
  const mistakes: Mistake[] = [];
  const skipped: string[] = [];
  const operations = operationsOf(api, mistakes, skipped);
  if (operations.length === 0) {
    const none = { path: ['paths'], message: 'expected at least one operation.' };
    refuseIfMistaken(
      { ...document, textMistakes: [...api.problems] },
      mistakes.length > 0 ? mistakes : [none],
    );
  }

  const servers = operations.map(({ own, pathItem }) => serversOf(api, own, pathItem));
  const { origin, chosen } = chooseServers(serversOf(api), servers, wanted);
  const [firstBase = '', ...otherBases] = new Set(chosen.flatMap((server) => server?.base ?? []));
  const sharedBase = otherBases.length === 0 ? firstBase : '';
  const oddHeaders: string[] = [];
  const routes = operations.map((operation, index) => {
    const missesBefore = api.misses;
    const drafter = new OperationDrafter(api, credentials, operation);
    const server = chosen[index] ?? servers[index]?.[0];
    const route = drafter.route(chosen[index] && sharedBase ? '' : (server?.base ?? ''));
    oddHeaders.push(...drafter.oddHeaders);
    if (!chosen[index])
      route.leftOut = `It is served by ${server?.origin}. Choose that with --origin`;
    else if (api.misses > missesBefore)
      route.leftOut ??= 'It needs a $ref that could not be followed';
    return route;
  });

  const problems = [...document.textMistakes, ...api.problems];
  const notes = [
    'Ids and bodies come from examples or are made up. Give them values that the app has.',
    ...(mistakes.length > 0
      ? [`Left out ${counted(mistakes.length, 'operation')} for a mistake:`]
      : []),
    ...document.describe(mistakes.slice(0, MOST_PROBLEMS)),
    ...problems.slice(0, MOST_PROBLEMS),
  ];
  if (problems.length > MOST_PROBLEMS)
    notes.push(`There are ${problems.length - MOST_PROBLEMS} more like these.`);
  if (skipped.length > 0)
    notes.push(`Left out ${counted(skipped.length, 'operation')}: OPTIONS or TRACE.`);
  if (oddHeaders.length > 0)
    notes.push(`Left out headers that cannot be sent: ${someOf(oddHeaders.map(quote))}.`);
  // A record that is deleted first would be missing from the other routes.
  const isDelete = ({ request }: DraftRoute): number => Number(request.startsWith('DELETE'));
  return {
    url: origin + new RequestWriter(credentials).path(sharedBase),
    routes: routes.sort((a, b) => isDelete(a) - isDelete(b)),
    notes,
  };
}
