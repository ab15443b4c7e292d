// What many cases demand of an exchange.
import type { JournalEntry } from '../../schemas/control.js';
import { CaseFailure } from '../runner/case.js';
import { dialectOf, RetriableFailure, type Exchange, itemsOf } from './exchange.js';

/** The check that the client sent. Without one, the case has tested nothing. */
export function checkOf(exchange: Exchange): JournalEntry {
  const check = exchange.checks.at(-1);
  if (check) return check;
  const foreign = exchange.requests.find(({ route }) => route === 'check');
  if (foreign) {
    const spoken = dialectOf(foreign);
    const problem = `The client speaks ${spoken}, and the run is for ${exchange.dialect.name}.`;
    throw exchange.failure(problem, `Give --dialect ${spoken}.`);
  }
  throw exchange.failure(
    'The client answered without asking the PDP.',
    `POST each query to the baseUrl of its own line, followed by ${exchange.dialect.checkPath}. The baseUrl has a path, and changes from case to case.`,
    // A grant is never put down to bad luck.
    exchange.granted ? CaseFailure : RetriableFailure,
  );
}

export function expectGrant(exchange: Exchange, fix: string): void {
  checkOf(exchange);
  if (exchange.granted) return;
  const items = exchange.checks.flatMap(itemsOf);
  if (items.length >= exchange.questions && !items.some(({ outcome }) => outcome === 'granted')) {
    throw exchange.failure(
      'The policy grants the query, but not the request that the client made of it.',
      'Send every field as it was given. The wire/ cases show which one is not.',
    );
  }
  throw exchange.failure(
    'The PDP granted, and the client did not.',
    fix,
    exchange.wasSlow ? RetriableFailure : CaseFailure,
  );
}

export function expectNoGrant(exchange: Exchange, fix: string): void {
  if (exchange.granted) throw exchange.failure('The client granted without a grant.', fix);
}
