// Which way a question leans, going by English words. These are guesses, so a suite with
// `version: 2` never goes by them. A suite of format 1 fails on a question that looks like a leak.
import { isOfBody, type Part } from '../observers/answer-parts.js';
import { pathsOf, type RowChange } from '../observers/state-rows.js';
import { type Effects, isSameSort } from './effects.js';
import { type Fact, isDistinctive } from './facts.js';
import type { Protection } from './protection.js';
import { keyOf, type View } from './view.js';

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
  return (/^[^.[]*/.exec(place)?.[0] ?? '').toLowerCase().replace(/(?<=.)[_-]/g, '');
}

function isEnvelope({ part }: Fact): boolean {
  if (part.kind === 'header') return !DATA_HEADER.test(part.place);
  if (part.kind !== 'value' || SIGNED_LINK.test(String(part.value))) return false;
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
  complains(view: View): boolean {
    return view.parts.some(
      (part) => isComplaint(part) && !this.protection.grant.byKey.has(keyOf(part)),
    );
  }

  /** Whether some of the facts that an attempt showed are plainly a record's. */
  data(view: View, shown: Fact[]): boolean {
    const { protection } = this;
    const isCalm = protection.hasGrantedHead(view) && !this.complains(view);
    const body = protection.data.filter(({ part }) => isOfBody(part));
    const isWhole = body.every((fact) => shown.includes(fact));
    const hasOwnText = (fact: Fact): boolean =>
      fact.part.kind === 'text' && isDistinctive(fact) && zoneOf(fact.part) !== 'frame';
    if (isWhole && body.length > 0 && (isCalm || body.some(hasOwnText))) return true;
    // The page's own text is all there, and only a heading, a link or a button is not.
    const content = body.filter((fact) => hasOwnText(fact) && zoneOf(fact.part) !== 'label');
    const isPlaced = ({ part }: Fact): boolean =>
      protection.isLayoutKnown || zoneOf(part) === 'main';
    if (content.some(isPlaced) && content.every((fact) => shown.includes(fact))) return true;
    return (
      shown.some((fact) => this.#isTellingText(view, fact)) ||
      this.#hasTellingValue(view, shown, isCalm)
    );
  }

  /** Whether the words are rows that not even a grant has, or say that something was made. */
  words(view: View, said: Part[]): boolean {
    const rows = new Set(said.filter(({ row }) => row !== undefined).map(({ place }) => place));
    const isRegrouped = said.some((part) =>
      this.protection.data.some(
        (fact) =>
          fact.part.place === part.place &&
          this.protection.isContested(fact) &&
          /\d{8}/.test(part.words.join('')),
      ),
    );
    return !this.complains(view) && (rows.size > 1 || view.answer.status === 201 || isRegrouped);
  }

  /** Whether a denial that changes so little is a refusal that did not work. */
  notice(): boolean {
    const { denial, grant, marks } = this.protection;
    const isRow = ({ part }: Fact): boolean =>
      part.row !== undefined && grant.byPlace.has(part.place);
    return (
      this.complains(denial) ||
      marks.length > 6 ||
      marks.some(isRow) ||
      !marks.some(({ part }) => isOfBody(part))
    );
  }

  carried(carried: Fact[], taken: Fact[]): boolean {
    const isContent = (fact: Fact): boolean =>
      !isEnvelope(fact) && (fact.part.kind !== 'text' || zoneOf(fact.part) !== 'frame');
    const [kept = [], gone = []] = [carried, taken].map((facts) => facts.filter(isContent));
    return (
      kept.length > gone.length * 3 &&
      (gone.length === 0 || this.protection.grant.format !== 'json')
    );
  }

  script(facts: Fact[]): boolean {
    const records = this.protection.denial.parts.filter(
      ({ kind, place }) => kind === 'value' && !WORDING.test(place),
    );
    return (
      facts.length > 0 &&
      records.filter(
        ({ words }) =>
          words.join('').length >= 4 &&
          this.protection.data.some(
            ({ part }) => part.kind === 'text' && part.words.join(' ').includes(words.join(' ')),
          ),
      ).length >= 2
    );
  }

  /** Whether the changes are the app's data, and not its record of a refusal. */
  write(wrong: RowChange[], made: RowChange[], isRefusal: boolean): boolean {
    const { granted, guarded } = this.effects;
    const { denial, evidence } = this.protection;
    const isNamed = (change: RowChange, words: RegExp): boolean =>
      pathsOf(change).every((path) => words.test(path));
    const writesElsewhere = granted.some(
      (change) => !isNamed(change, BOOKKEEPING) && !isNamed(change, LOG),
    );
    const isLog = (change: RowChange): boolean =>
      isNamed(change, BOOKKEEPING) ||
      (change.kind === 'added' &&
        isNamed(change, LOG) &&
        (writesElsewhere || !evidence.mayWrite)) ||
      (change.kind === 'added' &&
        writesElsewhere &&
        !granted.some((other) => isSameSort(other, change)) &&
        this.effects.changesIn(evidence.denials[0]).some((other) => isSameSort(other, change)));
    // A comment that may not be published, say, is saved as pending.
    const isLesser = (change: RowChange): boolean =>
      denial.answer.status < 300 &&
      !this.complains(denial) &&
      guarded.some((other) => isSameSort(other, change));
    const isNew = (change: RowChange): boolean =>
      !this.effects.changesIn(evidence.denials[0]).some((other) => isSameSort(other, change));
    return (
      made.some((change) => !isLog(change)) ||
      wrong.some(
        (change) =>
          !isLog(change) &&
          !isLesser(change) &&
          (isRefusal || isNew(change) || change.kind !== 'added'),
      )
    );
  }

  #isTellingText(view: View, fact: Fact): boolean {
    const { isLayoutKnown } = this.protection;
    const { part, words } = fact;
    const zone = zoneOf(part);
    if (part.kind !== 'text' || !isDistinctive(fact) || zone === 'frame') return false;
    if (SIGNED_LINK.test(String(part.value))) return true;
    const isPlaced = isLayoutKnown || zone === 'main' || zone === 'cell';
    if (fact.foundIn(view).length === 0)
      return isPlaced && words.length > 1 && view.words.count(words) > 0;
    if (zone === 'cell' && isLayoutKnown) return true;
    return (
      isPlaced &&
      zone !== 'label' &&
      /\d|\w@\w/.test(String(part.value)) &&
      !fact.varies &&
      !HELP.test(String(part.value))
    );
  }

  #hasTellingValue(view: View, shown: Fact[], isCalm: boolean): boolean {
    const { protection } = this;
    const isTelling = (fact: Fact): boolean => {
      const { kind, value, row } = fact.part;
      if (isEnvelope(fact) || value === false || value === 0) return false;
      if (kind === 'header' || fact.varies)
        return isDistinctive(fact) && (kind === 'header' || SIGNED_LINK.test(String(value)));
      const isFlag = value === true || value === 1;
      return (
        kind === 'value' && (!isFlag || isCalm || row !== undefined || protection.isContested(fact))
      );
    };
    const isAside = (fact: Fact): boolean =>
      CONTEXT.test(topKeyOf(fact.part)) && !protection.isContested(fact);
    const records = protection.data.filter((fact) => isTelling(fact) && !isAside(fact));
    // A title beside a list names the page. Beside other plain values, it is the record's own.
    const isOwnTitle = ({ part }: Fact): boolean =>
      topKeyOf(part) === 'title' && records.every((other) => other.part.row === undefined);
    const telling = shown.filter(
      (fact) => isTelling(fact) && (!isAside(fact) || isOwnTitle(fact) || records.length === 0),
    );
    const [inPlace = [], moved = []] = [true, false].map((isThere) =>
      telling.filter((fact) => fact.foundIn(view).length > 0 === isThere),
    );
    // A plain word or two may be in an error message or a stack trace by chance.
    const whole = moved.filter(
      ({ words, part }) => view.words.count(words) > 0 || SIGNED_LINK.test(String(part.value)),
    );
    if (
      whole.some(({ words }) => words.length > 1 || /\d/.test(words.join())) ||
      (whole.length * 2 > records.length && (whole.length > 1 || view.format === 'text'))
    )
      return true;
    if (inPlace.some((fact) => protection.isContested(fact) || fact.part.kind === 'header'))
      return true;
    // What merely stood beside records that are gone is no leak.
    const missing = protection.data.filter((fact) => !shown.includes(fact));
    const isPayload = ({ part }: Fact): boolean => PAYLOAD.test(topKeyOf(part));
    const wasInside = ({ part }: Fact): boolean =>
      view.blanks.some(
        ({ kind, place }) =>
          kind === 'value' && part.place !== place && part.place.startsWith(place),
      );
    return (
      !(missing.some(isPayload) && !inPlace.some(isPayload)) &&
      missing.filter(wasInside).length < inPlace.length
    );
  }
}
