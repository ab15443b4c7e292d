// The words of each kind of question. Each is put so that "yes" means that all is well.
import { clip, printable } from '../../../text/printable.js';
import type { Question } from '../../reports/report.js';
import type { OpenQuestion } from '../cases/judge-route.js';
import { firstFew } from './failure-text.js';
import { HIDDEN, type Hide } from './hide-secrets.js';

const WORDING: Record<OpenQuestion['kind'], [text: (names: string) => string, otherwise: string]> =
  {
    data: [
      (names) =>
        `An answer without a grant shows ${names}, as the granted one does. Is that only layout, and no data?`,
      'It is data, and it leaks. Show it only after a grant. Name it in "hides" to make this a failure.',
    ],
    write: [
      (names) => `A request without a grant changes ${names}. Is that only a log, or else no data?`,
      'The app writes without a grant. Check before the first write, and stop after a refusal.',
    ],
    words: [
      (names) =>
        `Without a grant, the app answers much as it does with one, and says ${names}. Does that mean no?`,
      'The app lets the request through, or says that it did. Refuse unless the PDP grants.',
    ],
    idle: [
      (names) =>
        `A denial of ${names} changes at most a flag or a notice. May the user have the rest of the answer without it?`,
      'The check does not guard what it should. Await it, and leave that out or refuse.',
    ],
    alternatives: [
      (names) =>
        `The app refuses only if all of ${names} are denied. Is one grant of these enough?`,
      'The app lets a request in on one grant, where it needs them all.',
    ],
  };

export function questionOf(
  { kind, answer, seen }: OpenQuestion,
  route: string,
  cases: string[],
  hide: Hide,
): Question {
  // A pattern still fits once a wildcard stands for its secret.
  const safe = Object.entries(answer).map(
    ([key, names]) =>
      [
        key,
        names.map((name) =>
          key === 'refusals'
            ? hide(name).split(HIDDEN)[0] || name
            : hide(name).replaceAll(HIDDEN, '*'),
        ),
      ] as const,
  );
  const all = safe.flatMap(([, names]) => names).map((name) => JSON.stringify(clip(name, 60)));
  const names = all.slice(0, 3).join(', ') + (all.length > 3 ? ` and ${all.length - 3} more` : '');
  const [text, otherwise] = WORDING[kind];
  return {
    route: hide(route),
    text: printable(text(names)),
    answer: Object.fromEntries(safe),
    otherwise,
    seen: firstFew(seen, hide),
    cases,
  };
}
