// The Compile API. A compile is a check that leaves its resource open, and whose denial is "never".
import { parseReference } from '#contracts/notation/reference.js';
import type { Policy } from '#contracts/schemas/policy.js';
import type { Query, Rules } from '../../engine/types.js';
import { entityIds } from '../../policy/named-entities.js';
import { json, type StatedVerdict } from '../../wire/answer.js';
import { describeQuery } from '../describe-query.js';
import type { Reading } from '../dialect.js';
import { objectAt, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { filterResources, type OpenQuery } from '../resource-filter.js';
import {
  asksForGrant,
  type CompileQuery,
  queryOnPath,
  readCompileQuery,
  readUnknowns,
} from './compile-query.js';
import { FAULTS, skipsInShape } from './faults.js';
import { type FilterForm, formAccepted, SYNTAX_TREE } from './filter-forms.js';
import { NOBODY, queryOf } from './read-input.js';
import { fieldsIn, pathAfter, documentAsked } from './read-request.js';
import { readEnvelopesBack } from './results.js';
import type { Shape } from './shapes.js';

const USUAL_UNKNOWN = ['input', 'resource'];
const UNREAD_QUERY =
  'The answer is "never", since the query is not one test for a grant, such as "data.authz.allow == true". The emulator runs no Rego. Use --upstream, or see that opa.results says what a grant looks like there.';

/** The type of the resources: the input's, or else that of the unknown, as `doc` for `input.docs`. */
function typeOf({ resource }: Query, unknown: string[], rules: Rules): string | undefined {
  if (resource?.includes(':')) return parseReference(resource).type;
  const name = unknown.at(-1) ?? '';
  return [name, name.replace(/s$/, '')].find((type) => entityIds(rules, type).length > 0);
}

function openQueryOf(query: Query, unknowns: string[][], type: string | undefined): OpenQuery {
  const isOpen = (key: string): boolean =>
    unknowns.some(([root, first = key]) => root === 'input' && first === key);
  return {
    query,
    type,
    knownContext: Object.keys(query.context).filter((key) => !isOpen(key)),
    isSubjectOpen: query.subject === NOBODY || ['subject', 'user', 'principal'].some(isOpen),
  };
}

function readWithForm(
  request: PdpRequest,
  policy: Policy,
  { input, query: text, unknowns: given, options }: Values,
  compiled: CompileQuery,
  form: FilterForm,
): Reading {
  const unknowns = readUnknowns(given);
  const document = documentAsked(request, policy, compiled.path, [input]);
  document.asked.compile = {
    query: text ?? null,
    unknowns: given ?? null,
    options: options ?? null,
    accept: form.mediaType,
  };
  const query = queryOf(input, document);
  const unknown = unknowns.find((keys) => keys.length > 1) ?? USUAL_UNKNOWN;
  const column = unknown.at(-1) === 'id' ? unknown : [...unknown, 'id'];
  const shape: Shape = {
    granted: form.write({ isExcept: true, ids: [] }, column),
    denied: form.never,
    keys: form.keys,
    grants: form.passesSome,
  };
  const skipsFault = skipsInShape(shape);

  return {
    queries: [describeQuery(query)],
    asked: document.asked,
    answer(point) {
      const type = typeOf(query, column.slice(0, -1), point.rules);
      const open = openQueryOf(query, unknowns, type);
      const { filter, whole, ...stated } = filterResources(point, open, request);
      const isUnread = !whole && !asksForGrant(compiled, document);
      if (isUnread) request.warnOnce('unread-query', UNREAD_QUERY);
      const verdict: StatedVerdict = isUnread
        ? { outcome: 'denied', explanation: [UNREAD_QUERY] }
        : stated;
      const result = verdict.outcome === 'granted' ? form.write(filter, column) : form.never;
      const answer = json(200, whole ?? { result }, { 'content-type': form.mediaType });
      return { ...answer, verdicts: [verdict], skipsFault };
    },
    readBack: ({ status, body }) =>
      status === 200 ? { ...readEnvelopesBack([body], () => shape, request), skipsFault } : {},
    damage: (fault, parsed) => FAULTS[fault]?.damage(parsed, { shape }),
  };
}

/** POST /v1/compile, where a query names the document. */
function readQueryCompile(request: PdpRequest, policy: Policy): Reading {
  const fields = fieldsIn(request);
  const query = readCompileQuery(fields.query);
  objectAt('options', fields.options ?? {});
  return readWithForm(request, policy, fields, query, SYNTAX_TREE);
}

/** With a path, the Accept header names the form of the filter. */
export function readCompile(request: PdpRequest, policy: Policy): Reading {
  const path = pathAfter(request, '/compile');
  if (path === '') return readQueryCompile(request, policy);
  const fields = fieldsIn(request);
  const form = formAccepted(request.header('accept'), objectAt('options', fields.options ?? {}));
  return readWithForm(request, policy, fields, queryOnPath(path), form);
}
