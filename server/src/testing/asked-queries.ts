// The journal as matchers see it: one query for each item of each request.
import type { JournalEntry } from '#contracts/schemas/control.js';
import { printable, quote } from '#contracts/text/printable.js';
import type { Expectation } from './expected-request.js';
import { isAsExpected, showValue } from './expected-value.js';

/** One query that the PDP was asked, held against an expectation. */
export interface AskedQuery {
  /** Such as `#3 user:ada shop:item.view (granted)`. */
  description: string;
  /** A line for each field that is not as expected. */
  differences: string[];
  /** All else is as expected, but the journal did not keep the context or properties to compare. */
  isUndecided: boolean;
}

function isValuesPath(path: string): boolean {
  return path === 'context' || path.startsWith('properties.');
}

export function askedQueries(entry: JournalEntry, expectation: Expectation): AskedQuery[] {
  return entry.items.map(({ query, outcome, fault }, index) => {
    const { subject = {}, action = {}, resource = {} } = query.properties ?? {};
    const actual: Record<string, unknown> = {
      ...query,
      'properties.subject': subject,
      'properties.action': action,
      'properties.resource': resource,
      outcome,
      fault,
      dialect: entry.dialect,
    };
    const hasValues = query.properties !== undefined || Object.keys(query.context).length > 0;
    const mayHaveLostValues = entry.request.truncated && !hasValues;
    const compared = [...expectation].filter(
      ([path]) => !(mayHaveLostValues && isValuesPath(path)),
    );
    const differences = compared
      .filter(([path, expected]) => !isAsExpected(actual[path], expected))
      .map(
        ([path, expected]) =>
          `${path}: expected ${showValue(expected)}, got ${quote(actual[path])}`,
      );

    const place = entry.batch ? `#${entry.id}[${index}]` : `#${entry.id}`;
    const words = [place, query.subject, query.permission ?? query.relation, query.resource];
    return {
      description: printable([...words, outcome && `(${outcome})`].filter(Boolean).join(' ')),
      differences,
      isUndecided: differences.length === 0 && compared.length < expectation.size,
    };
  });
}
