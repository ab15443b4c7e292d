// Paging through tuples, stores and models.
import { OPENFGA_LIMITS } from '#contracts/schemas/openfga.js';
import { type Answer, codedError, json } from '../../wire/answer.js';
import { refuseField } from '../malformed.js';

const USUAL_PAGE_SIZE = 50;
const TOKEN_MARK = 'after ';

export interface Page {
  size: number;
  token: string;
}

export function readPage(givenSize: unknown, givenToken: unknown): Page {
  const size = givenSize ?? USUAL_PAGE_SIZE;
  const token = givenToken ?? '';
  const most = OPENFGA_LIMITS.pageSize;
  if (typeof size !== 'number' || !Number.isInteger(size) || size < 1 || size > most) {
    return refuseField('page_size', `a whole number from 1 to ${most}`, size);
  }
  if (typeof token !== 'string') return refuseField('continuation_token', 'a string', token);
  return { size, token };
}

/** A token names the last item given, so a write or a delete between pages skips no other. */
function tokenAfter(position: string): string {
  return btoa(encodeURIComponent(TOKEN_MARK + position));
}

function positionIn(token: string): string | undefined {
  if (token === '') return '';
  try {
    const text = decodeURIComponent(atob(token));
    return text.startsWith(TOKEN_MARK) ? text.slice(TOKEN_MARK.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Answers with one page under `field`. The keys of `items` are their positions, and give the order. */
export function answerPage<Item>(
  field: string,
  { size, token }: Page,
  items: Map<string, Item>,
  toWire: (item: Item) => unknown,
  isDescending = false,
): Answer {
  const after = positionIn(token);
  if (after === undefined) {
    const message = 'continuation_token is not one that this PDP gave.';
    return codedError(400, 'invalid_continuation_token', message);
  }
  const comesAfter = (a: string, b: string): boolean => (isDescending ? a < b : a > b);
  const remaining = [...items].filter(([position]) => after === '' || comesAfter(position, after));
  const page = remaining.sort(([a], [b]) => (comesAfter(a, b) ? 1 : -1)).slice(0, size);
  const [last] = page.at(-1) ?? [];
  return json(200, {
    [field]: page.map(([, item]) => toWire(item)),
    continuation_token: last && remaining.length > size ? tokenAfter(last) : '',
  });
}
