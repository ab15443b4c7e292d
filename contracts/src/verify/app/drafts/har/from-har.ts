// Drafts routes from a browser's recording: one for each kind of request that the app answered.
import { type Static, Type } from '@sinclair/typebox';
import { refuseIfMistaken } from '../../../../documents/document.js';
import { InputError } from '../../../../errors/input-error.js';
import { type Group, groupBy } from '../../../../group-by.js';
import { replaceSecrets } from '../../../../secrets/find-secrets.js';
import { quote } from '../../../../text/printable.js';
import { findMistakes, formatPath, type Mistake } from '../../../../validation/mistakes.js';
import { HIDDEN } from '../../reports/hide-secrets.js';
import type { Credentials } from '../credentials.js';
import { counted, type Draft, type DraftRoute, someOf } from '../draft.js';
import type { Source } from '../open-source.js';
import { RequestWriter } from '../request-writer.js';
import { type Exchange, readExchange } from './exchange.js';
import { noteCredentials, passwordFieldsIn } from './fields.js';
import { chooseOrigin, kindOf, whyNoRoute } from './select.js';
import { SignIns } from './sign-in.js';
import { StepWriter } from './steps.js';

const Har = Type.Object({ log: Type.Object({ entries: Type.Array(Type.Unknown()) }) });
/** All that an entry has to have. Anything else in it is read if it can be. */
const Entry = Type.Object({
  request: Type.Object({
    method: Type.String({ pattern: '^[A-Za-z-]+$', expected: 'an HTTP method' }),
    url: Type.String(),
  }),
});

function mistakeIn(entry: unknown): Mistake | undefined {
  const [mistake] = findMistakes(Entry, entry);
  if (mistake || URL.canParse((entry as Static<typeof Entry>).request.url)) return mistake;
  const message = 'expected a whole URL, such as http://127.0.0.1:3000/items.';
  return { path: ['request', 'url'], message };
}

/** An odd entry costs only itself. */
function readEntries(source: Source): { exchanges: Exchange[]; notes: string[] } {
  const { document } = source;
  refuseIfMistaken(document, findMistakes(Har, document.value));
  const mistakes: Mistake[] = [];
  const exchanges = (document.value as Static<typeof Har>).log.entries.flatMap((entry, index) => {
    const mistake = mistakeIn(entry);
    if (!mistake) return readExchange(entry, index, source);
    mistakes.push({ ...mistake, path: ['log', 'entries', index, ...mistake.path] });
    return [];
  });
  if (exchanges.length === 0) refuseIfMistaken(document, mistakes);
  const places = someOf(
    mistakes.map(({ path }) => formatPath(path)),
    3,
  );
  const note = `Left out ${counted(mistakes.length, 'request')}: no method or no whole URL (${places}).`;
  return { exchanges, notes: mistakes.length > 0 ? [note] : [] };
}

function describeLeftOut(reason: string, same: Exchange[], credentials: Credentials): string {
  const writer = new RequestWriter(credentials);
  const names = same.map(({ method, url }) =>
    url.host ? `${method} ${writer.path(url.pathname)}` : url.protocol,
  );
  return `Left out ${counted(same.length, 'request')}: ${reason} (${someOf(names, 3)}).`;
}

/** Requests of one kind may still meet different checks, such as `?view=own` and `?view=all`. */
function describeRepeats(kinds: Exchange[][], routes: DraftRoute[]): string[] {
  const repeats = kinds.reduce((sum, same) => sum + same.length - 1, 0);
  if (repeats === 0) return [];
  const textOf = ({ url, body }: Exchange): string => JSON.stringify([url, body]);
  const varied = routes.filter(
    ({ leftOut }, index) => !leftOut && new Set(kinds[index]?.map(textOf)).size > 1,
  );
  const names = someOf(
    varied.map(({ request }) => request),
    20,
  );
  return [
    `Left out ${counted(repeats, 'request')}: of the same kind as a route.`,
    ...(names
      ? [`Also recorded with other ids or values: ${names}. Add any that meets another check.`]
      : []),
  ];
}

function describeUnread(exchanges: Exchange[]): string[] {
  const unread = groupBy(exchanges, ({ answer }) => answer.whyUnread);
  return [...unread].flatMap(([why, same]) =>
    why
      ? `Could not read the file of ${counted(same.length, 'answer')}, so a capture may be missing: ${why}.`
      : [],
  );
}

function draftRoutes(
  own: Exchange[],
  credentials: Credentials,
  signIns: SignIns,
): Omit<Draft, 'url'> {
  const steps = new StepWriter(own, credentials, signIns);
  const isOnlyAStep = (each: Exchange): boolean =>
    steps.isInLogin(each) && signIns.isAboutSession(each);
  const kinds = [
    ...groupBy(
      own.filter((each) => !isOnlyAStep(each)),
      kindOf,
    ).values(),
  ];
  const routeOf = (same: Group<Exchange>): DraftRoute => {
    const exchange = same.find((each) => steps.isSignedIn(each)) ?? same[0];
    if (signIns.isAboutSession(exchange)) return steps.route(exchange, 'It signs in or out');
    const changesPassword = signIns.changesOwnPassword(exchange);
    return steps.route(
      exchange,
      changesPassword ? "It changes the user's own password" : undefined,
    );
  };
  const routes = kinds.map(routeOf);
  const notes = [...describeRepeats(kinds, routes), ...describeUnread(own)];
  if (steps.oddHeaders.size > 0) {
    const hide = (name: string): string => quote(replaceSecrets(name, () => HIDDEN, credentials));
    notes.push(`Left out headers that cannot be sent: ${someOf([...steps.oddHeaders].map(hide))}.`);
  }
  return { login: steps.login, routes, notes };
}

export function draftFromHar(source: Source, credentials: Credentials, wanted?: string): Draft {
  const { exchanges, notes } = readEntries(source);
  for (const name of passwordFieldsIn(exchanges)) credentials.markedNames.add(name);
  for (const each of exchanges) noteCredentials(each, credentials);
  const signIns = new SignIns(credentials.markedNames);

  const byReason = groupBy(exchanges, whyNoRoute);
  const byOrigin = groupBy(byReason.get(undefined) ?? [], ({ url }) => url.origin);
  const url = wanted ?? chooseOrigin(byOrigin);
  const own = byOrigin.get(url ?? '');
  const others = [...byOrigin].filter(([origin]) => origin !== url);
  const origins = someOf(
    others.map(([origin]) => origin),
    10,
  );
  const describeReasons = (): string[] =>
    [...byReason].flatMap(([reason, same]) =>
      reason ? describeLeftOut(reason, same, credentials) : [],
    );
  if (!url || !own) {
    const advice = origins ? `It has ${origins}.` : 'Record the app while you use it.';
    const problem = `The recording has no request that ${url ?? 'an app'} answered. ${advice}`;
    throw new InputError([problem, ...notes, ...describeReasons()].join('\n'));
  }
  const draft = draftRoutes(own, credentials, signIns);
  const elsewhere = others.flatMap(([, same]) => same);
  if (elsewhere.length > 0)
    notes.push(
      `Left out ${counted(elsewhere.length, 'request')}: to ${origins}. Choose another origin with --origin.`,
    );
  if (!draft.login?.length && elsewhere.some((each) => signIns.isSignIn(each)))
    notes.push(
      'The sign-in is at another origin, where a suite sends nothing. Write "login" yourself.',
    );
  return { ...draft, url, notes: [...notes, ...describeReasons(), ...draft.notes] };
}
