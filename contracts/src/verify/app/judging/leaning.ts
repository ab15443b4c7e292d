// Which way a question leans, going by English words. These are guesses, so a suite with
// `version: 2` never goes by them. A suite of format 1 fails on a question that looks like a leak.
import type { Part } from '../observers/answer-parts.js';
import { pathsOf, type RowChange } from '../observers/state-rows.js';
import { likeOneOf } from './change-index.js';
import type { Effects } from './effects.js';
import { type Fact, isDistinctive, isInBody } from './facts.js';
import type { Protection } from './protection.js';
import { keyOf, type View } from '../observers/view.js';

const ENVELOPE = RegExp(
  `^_?(${[
    'ok|success|allowed|granted|authori[sz](ed|ation)|authz|decision|verdict',
    'status(code)?|code|type|kind|object|jsonrpc',
    '.*version|service|server|app|api|env|environment|region|host(name)?|instance|locale|lang',
    'path|url|method|route|(request|trace|correlation|span|decision)id|timestamp|time|now|date',
    'meta|links|extensions|pagination|paging|page(size|number)?|perpage|limit|offset|sort|order(by|ing)',
    'filters?|query|docs?url|documentationurl|help(url)?|support(email|url|phone)?',
    'currency|timezone|took|elapsed|latency|uptime|(.*(took|time|elapsed|duration|latency))?(ms|millis)',
  ].join('|')})$`,
);
/** What is worked out from the records tells of them, also in `meta`. */
const TOTAL = /(^|\.)(total(?!.?pages)\w*|count|sum)$/i;
/** Part of the envelope if there is other data, and else the data itself. */
const CONTEXT = /^(user|viewer|me|currentuser|tenant|message|title)$/;
const PAYLOAD = /^(data|results?|items|payload|rows|records)$/;
const SIGNED_LINK = /[?&][\w-]*sig(nature)?=\w/i;
const DATA_HEADER =
  /^x-(?!rate|request|trace|correlation|response|runtime|cache|robots|served|dns|permitted|download-options|.*version)/;
const FRAME =
  /<(head|title|nav|header|footer|aside|!--)|(id|class|role)="([^"]* )?((site|page|top|main)-)?(nav|header|footer|menu|sidebar|topbar|brand|breadcrumb)/;
const LABEL = /<(h[1-6]|th|dt|label|button|caption|legend|a|script)[ >]|@(?!value|data-)/;
const HELP = /\b(support|help ?desk|hotline)\b/i;
const WORDING =
  /i18n|translation|locale|(^|\.)(messages|dictionary|strings|labels|lang|menus?|nav\w*|routes|config|settings|session|auth|(current)?user|viewer|me)\b/i;
const COMPLAINT =
  /error|forbidden|denied|\bdeny|unauthori[sz]ed|refused|rejected|unavailable|\bfail|problem|sorry|try again|went wrong|no (access|permission)|not (allowed|permitted|authori[sz]ed|found|have)|could ?n.t|can.?n?.t /i;
const SUCCESS = /^(\w+\.)?(ok|success|allowed|authori[sz]ed|granted|permitted)$/i;
const SIGN_IN = /log-?_?[io]n|sign-?_?in|\bsso\b|\bauth(orize)?\b|forbidden|denied/i;
const BOOKKEEPING =
  /(^|[^a-z])(audit(?!ori)|denied|denials?|rejected|refused|refusals|errors?|failures|attempts|metrics|pdp|cache|access.?log|last.?(active|seen|request)|rate.?limit|throttle)|^(requests?|hits|checks)(.?count)?$/i;
const LOG = /(^|[^a-z])(events|(request.?)?logs?)($|[^a-z])/i;
const DECORATION = /menu|\bnav|sidebar|banner/i;

function topKeyOf({ place }: Part): string {
  return place
    .replace(/[.[].*/s, '')
    .toLowerCase()
    .replace(/(?<=.)[_-]/g, '');
}

function isEnvelope({ part }: Fact): boolean {
  if (part.kind === 'header') return !DATA_HEADER.test(part.place);
  if (SIGNED_LINK.test(String(part.value))) return false;
  return (
    part.place.endsWith('__typename') || (ENVELOPE.test(topKeyOf(part)) && !TOTAL.test(part.place))
  );
}

function zoneOf({ place }: Part): 'frame' | 'label' | 'cell' | 'main' | 'loose' {
  const [, ...inMain] = place.split(/<(?:main|article)|role="main"/);
  const inner = inMain.at(-1) ?? place.replace(/<(html|body)[^>]*>/g, '');
  if (inMain.length > 0 ? /<nav/.test(inner) : FRAME.test(inner)) return 'frame';
  if (/<(td|dd|li)[ >]/.test(inner) && (inMain.length > 0 || !/<a[ >]/.test(inner))) return 'cell';
  if (LABEL.test(inner)) return 'label';
  return inMain.length > 0 || place === '' ? 'main' : 'loose';
}

function isContent(fact: Fact): boolean {
  return fact.part.kind === 'text' && isDistinctive(fact) && zoneOf(fact.part) !== 'frame';
}

function isComplaint({ kind, place, value }: Part): boolean {
  if (value === false) return SUCCESS.test(place);
  if (kind === 'header') return place.startsWith('x-') && COMPLAINT.test(String(value));
  return (
    (kind === 'text' || (kind === 'value' && Boolean(value))) &&
    COMPLAINT.test(`${kind === 'value' ? place : ''} ${value}`)
  );
}

/** Whether it reads as a refusal, with no granted answer to compare it with. */
export function readsAsRefusal({ parts }: View): boolean {
  const saysNo = ({ kind, place, value }: Part): boolean =>
    kind === 'head'
      ? SIGN_IN.test(String(value))
      : kind === 'value' &&
        (/^errors?\b/.test(place)
          ? Boolean(value)
          : value === false && /^\w+$/.test(place) && SUCCESS.test(place));
  return parts.some(saysNo) && !parts.some(({ place }) => /^data\b/.test(place));
}

/** Whether a check that takes nothing away is likely meant to. */
export function looksLikeGuard(permission: string): boolean {
  return !DECORATION.test(permission);
}

export class Leaning {
  constructor(
    private readonly protection: Protection,
    private readonly effects: Effects,
  ) {}

  /** Whether it speaks of an error or a denial in words that the granted answer does not have. */
  complains({ parts }: View): boolean {
    return parts.some((part) => isComplaint(part) && !this.protection.grant.byKey.has(keyOf(part)));
  }

  /** Whether some of the facts that an attempt showed are plainly a record's. */
  data(view: View, shown: Fact[]): boolean {
    const { protection } = this;
    const { facts, data, isLayoutKnown } = protection;
    const isCalm = protection.hasGrantedHead(view) && !this.complains(view);
    const hasAll = facts.filter(isInBody).every((fact) => protection.shows(view, fact));
    if (hasAll && data.some(isInBody) && (isCalm || data.some(isContent))) return true;
    // The page's own text is all there, and only a heading, a link or a button is not.
    const content = data.filter((fact) => isContent(fact) && zoneOf(fact.part) !== 'label');
    const isPlaced = isLayoutKnown || content.some(({ part }) => zoneOf(part) === 'main');
    if (isPlaced && content.length > 0 && content.every((fact) => shown.includes(fact)))
      return true;
    return (
      shown.some((fact) => this.#isTellingText(view, fact)) || this.#hasRecord(view, shown, isCalm)
    );
  }

  /** Whether the words are rows that not even a grant has, or say that something was made. */
  words(view: View, said: Part[]): boolean {
    const rows = new Set(said.flatMap(({ row, place }) => (row === undefined ? [] : place)));
    return !this.complains(view) && (rows.size > 1 || view.answer.status === 201);
  }

  /** Whether a denial that changes so little is a refusal that did not work. */
  notice(): boolean {
    const { denial, grant, marks } = this.protection;
    const hasRow = marks.some(
      ({ part }) => part.row !== undefined && grant.byPlace.has(part.place),
    );
    return this.complains(denial) || marks.length > 6 || hasRow || !marks.some(isInBody);
  }

  /** Whether a denial keeps far more than it takes. In JSON, almost any loss shows a check at work. */
  carried(carried: Fact[], taken: Fact[]): boolean {
    const count = (facts: Fact[]): number =>
      facts.filter((fact) => (fact.part.kind === 'text' ? isContent(fact) : !isEnvelope(fact)))
        .length;
    return count(carried) > count(taken) * (this.protection.grant.format === 'json' ? 1000 : 3);
  }

  /** Whether a denied page has several values of a record in its script. */
  script(): boolean {
    const { denial, data } = this.protection;
    const texts = data.map(({ words }) => words.join(' ')).join('\n');
    const values = denial.parts.filter(
      ({ kind, place }) => kind === 'value' && !WORDING.test(place),
    );
    return (
      values.filter(({ words }) => words.join('').length > 3 && texts.includes(words.join(' ')))
        .length > 1
    );
  }

  /** Whether the changes are the app's data, and not its record of a refusal. */
  write(wrong: RowChange[], made: RowChange[], isRefusal: boolean): boolean {
    const { granted, guarded, denied } = this.effects;
    const { denial, evidence } = this.protection;
    const [isGranted, isDenied] = [likeOneOf(granted), likeOneOf(denied)];
    const isCalled = (words: RegExp, row: RowChange): boolean =>
      pathsOf(row).every((path) => words.test(path));
    const writesData = granted.some((row) => !isCalled(BOOKKEEPING, row) && !isCalled(LOG, row));
    const isLog = (row: RowChange): boolean =>
      isCalled(BOOKKEEPING, row) ||
      (row.kind === 'added' && isCalled(LOG, row) && (writesData || !evidence.mayWrite)) ||
      (row.kind === 'added' && writesData && isDenied(row) && !isGranted(row));
    // A comment that may not be published, say, is saved as pending.
    const settlesForLess =
      denial.answer.status < 300 && !this.complains(denial) && denied.some(likeOneOf(guarded));
    const isAllowed = (row: RowChange): boolean =>
      isDenied(row) && (settlesForLess || (!isRefusal && row.kind === 'added'));
    return [...made, ...wrong.filter((row) => !isAllowed(row))].some((row) => !isLog(row));
  }

  #isTellingText(view: View, fact: Fact): boolean {
    const { isLayoutKnown } = this.protection;
    const { part, words, varies } = fact;
    const [zone, text] = [zoneOf(part), String(part.value)];
    if (!isContent(fact)) return false;
    const isPlaced = isLayoutKnown || zone === 'main' || zone === 'cell';
    if (!fact.isIn(view)) return isPlaced && words.length > 1 && view.words.count(words) > 0;
    const isFigure =
      isPlaced && zone !== 'label' && /\d|\w@\w/.test(text) && !varies && !HELP.test(text);
    return isFigure || SIGNED_LINK.test(text) || (zone === 'cell' && isLayoutKnown);
  }

  #hasRecord(view: View, shown: Fact[], isCalm: boolean): boolean {
    const { protection } = this;
    const isTelling = (fact: Fact): boolean => {
      const { kind, value, row } = fact.part;
      if (SIGNED_LINK.test(String(value))) return kind !== 'text';
      if (value === true || value === 1) {
        const saysDone =
          isCalm && (!isEnvelope(fact) || (value === true && protection.evidence.mayWrite));
        return (
          saysDone || (!isEnvelope(fact) && (row !== undefined || protection.isContested(fact)))
        );
      }
      const isValue = kind === 'value' ? Boolean(value) : kind === 'header' && isDistinctive(fact);
      return isValue && !fact.varies && !isEnvelope(fact);
    };
    const isAside = (fact: Fact): boolean =>
      CONTEXT.test(topKeyOf(fact.part)) && !protection.isContested(fact);
    const records = protection.data.filter((fact) => isTelling(fact) && !isAside(fact));
    // A title beside a list names the page. Beside other plain values, it is the record's own.
    const hasList = records.some(({ part }) => part.row !== undefined);
    const isOwnTitle = ({ part }: Fact): boolean => !hasList && topKeyOf(part) === 'title';
    const telling = shown.filter(
      (fact) => isTelling(fact) && (!isAside(fact) || isOwnTitle(fact) || records.length === 0),
    );
    const inPlace = telling.filter((fact) => fact.isIn(view));
    // A plain word or two may be in an error message or a stack trace by chance.
    const moved = telling.filter(
      (fact) => !fact.isIn(view) && (fact.varies || view.words.count(fact.words)),
    );
    const isMost =
      moved.length * 2 > records.length && (moved.length > 1 || view.format === 'text');
    if (isMost || moved.some(({ words }) => /\d|,/.test(words.join()))) return true;
    if (inPlace.some((fact) => protection.isContested(fact) || fact.part.kind === 'header'))
      return true;
    // What merely stood beside records that are gone is no leak.
    const missing = protection.data.filter((fact) => !shown.includes(fact));
    const isPayload = ({ part }: Fact): boolean => PAYLOAD.test(topKeyOf(part));
    const emptied = [...view.places].filter((place) => !view.byPlace.has(place));
    const wasInside = ({ part }: Fact): boolean =>
      emptied.some((place) => part.place !== place && part.place.startsWith(place));
    return (
      (inPlace.some(isPayload) || !missing.some(isPayload)) &&
      missing.filter(wasInside).length < inPlace.length
    );
  }
}
