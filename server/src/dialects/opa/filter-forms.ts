// The forms in which a compile gives a filter: Rego's syntax tree, SQL or UCAST.
import { valueAt } from '#contracts/notation/pointer.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { refuseField, type Values } from '../malformed.js';
import type { ResourceFilter } from '../resource-filter.js';

export interface FilterForm {
  mediaType: string;
  /** The result for "never". */
  never: Values | undefined;
  /** The keys that lead from a result to the filter in it. */
  keys: string[];
  /** `column` has the keys of a resource's id, as in `input.docs.id`. The filter is never "none". */
  write(filter: ResourceFilter, column: string[]): Values;
  /** Whether a result lets any resource through. */
  passesSome(result: unknown): boolean;
}

function term(value: string, place = 1): object {
  return { type: place === 0 ? 'var' : 'string', value };
}

function comparison(operator: string, column: string[], id: string, index: number): object {
  const references = [[operator], column].map((keys) => ({ type: 'ref', value: keys.map(term) }));
  return { index, terms: [...references, term(id)] };
}

/** Any one of the queries is enough, and all the expressions of that one must hold. */
export const SYNTAX_TREE: FilterForm = {
  mediaType: 'application/json',
  never: {},
  keys: ['queries'],
  write: ({ isExcept, ids }, column) => ({
    queries: isExcept
      ? [ids.map((id, index) => comparison('neq', column, id, index))]
      : ids.map((id) => [comparison('eq', column, id, 0)]),
  }),
  passesSome(result) {
    const queries = valueAt(result, ['queries']);
    return Array.isArray(queries) && queries.length > 0;
  },
};

const SQL_STRINGS: Record<string, (text: string) => string> = {
  postgresql: (text) => `E'${text.replace(/['\\]/g, '\\$&')}'`,
  mysql: (text) => `'${text.replace(/['\\]/g, '$&$&')}'`,
  sqlserver: (text) => `N'${text.replaceAll("'", "''")}'`,
  sqlite: (text) => `'${text.replaceAll("'", "''")}'`,
};
const UCAST_KINDS = ['all', 'minimal', 'linq', 'prisma'];

function ucastOf({ isExcept, ids }: ResourceFilter, field: string): Values {
  const operator = isExcept ? 'ne' : 'eq';
  const value = ids.map((id) => ({ type: 'field', field, operator, value: id }));
  return value.length < 2
    ? (value[0] ?? {})
    : { type: 'compound', operator: isExcept ? 'and' : 'or', value };
}

/** `options` may rename a table and its columns for SQL. */
function targetNamed(target: string, options: unknown): FilterForm | undefined {
  const [language, kind = ''] = target.split(/[.+]/);
  const common = {
    mediaType: `application/vnd.opa.${target}+json`,
    never: undefined,
    keys: ['query'],
  };
  if (language === 'ucast' && UCAST_KINDS.includes(kind)) {
    return {
      ...common,
      write: (filter, column) => ({ query: ucastOf(filter, column.slice(1).join('.')) }),
      passesSome: (result) => isRecord(valueAt(result, ['query'])),
    };
  }
  const quote = language === 'sql' && Object.hasOwn(SQL_STRINGS, kind) && SQL_STRINGS[kind];
  if (!quote) return undefined;
  return {
    ...common,
    write({ isExcept, ids }, column) {
      const table = column.slice(1, -1).join('.');
      const renamed = (key: string): unknown =>
        valueAt(options, ['targetSQLTableMappings', kind, table, key]);
      const name = `${String(renamed('$self') ?? table)}.${String(renamed('id') ?? 'id')}`;
      const clause = `WHERE ${name} ${isExcept ? 'NOT IN' : 'IN'} (${ids.map(quote).join(', ')})`;
      return { query: ids.length > 0 ? clause : '' };
    },
    passesSome: (result) => typeof valueAt(result, ['query']) === 'string',
  };
}

/** Several targets at once. Each SQL dialect has its own key, and all kinds of UCAST share one. */
function multitarget(options: unknown): FilterForm {
  const given = valueAt(options, ['targetDialects']);
  const refuse = (): never =>
    refuseField('options.targetDialects', 'a list such as ["sql+mysql", "ucast+prisma"]', given);
  if (!Array.isArray(given) || given.length === 0) return refuse();
  const targets = given.map(String).map((target) => ({
    key: target.replace(/^sql\+|(?<=^ucast)\+.*/, ''),
    form: targetNamed(target, options) ?? refuse(),
  }));
  return {
    mediaType: 'application/vnd.opa.multitarget+json',
    never: {},
    keys: [targets[0]?.key ?? '', 'query'],
    write: (filter, column) =>
      Object.fromEntries(targets.map(({ key, form }) => [key, form.write(filter, column)])),
    passesSome: (result) =>
      targets.some(({ key, form }) => form.passesSome(valueAt(result, [key]))),
  };
}

export function formAccepted(accept: string | undefined, options: unknown): FilterForm {
  const [, target = ''] = /^application\/vnd\.opa\.(\w+(?:\.\w+)?)\+json$/.exec(accept ?? '') ?? [];
  const form = target === 'multitarget' ? multitarget(options) : targetNamed(target, options);
  const expected = 'a target such as application/vnd.opa.sql.postgresql+json';
  return form ?? refuseField('The Accept header', expected, accept);
}
