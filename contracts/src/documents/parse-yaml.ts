import {
  constructFromEvents,
  CORE_SCHEMA,
  type Event,
  EVENT_ID,
  intCoreTag,
  mergeTag,
  parseEvents,
  SCALAR_STYLE,
  type ScalarEvent,
  type Schema,
  YAMLException,
} from 'js-yaml';
import { bare } from '../notation/exact-numbers.js';
import { printable, quote } from '../text/printable.js';
import { formatMistake } from '../validation/mistakes.js';
import { DOCUMENT_LIMITS } from './limits.js';
import { type Document, DocumentError } from './document.js';
import { demandMemory, namingTooLarge } from './memory.js';
import { findPastedText, type Hint } from './pasted-text.js';
import { offsetOf, type YamlOutline } from './yaml-outline.js';
import { bytesToBuild, bytesToParse, bytesToUnescape } from './yaml-size.js';
import { YamlSurvey } from './yaml-survey.js';

// The core schema leaves dates, and words such as `no`, as the text that was written.
const USUAL_SCHEMA = CORE_SCHEMA.withTags(mergeTag);
const EXACT_SCHEMA = USUAL_SCHEMA.withTags({
  ...intCoreTag,
  resolve: (source, ...rest) =>
    /^-?[1-9]\d+$/.test(source) && !Number.isSafeInteger(Number(source))
      ? bare(source)
      : intCoreTag.resolve(source, ...rest),
});
const TOO_DEEP = `nested more than ${DOCUMENT_LIMITS.nesting} levels deep.`;

/** Puts `file:line:column` before a message. */
type Placer = (offset: number, message: string) => string;

/**
 * Parses YAML, and so JSON too. `name` is what messages call the file.
 * With `keepsLongIntegers`, one that JavaScript would round becomes a bare text.
 */
export function parseYaml(
  text: string,
  name: string,
  { keepsLongIntegers = false } = {},
): Document {
  const schema = keepsLongIntegers ? EXACT_SCHEMA : USUAL_SCHEMA;
  const at = placer(text, name);
  const { outline, ...parsed } = namingTooLarge(printable(name), () => parse(text, at, schema));
  return {
    ...parsed,
    name: printable(name),
    describe: (mistakes) =>
      mistakes
        .map((mistake) => ({ mistake, offset: outline.find(mistake.path, mistake.key) }))
        .sort((a, b) => a.offset - b.offset)
        .map(({ mistake, offset }) => at(offset, formatMistake(mistake))),
  };
}

/** Refuses a text that there is no room to parse. That also leaves room for `JSON.parse`. */
export function demandRoomToParse(text: string): void {
  demandMemory(bytesToParse(text));
}

/** Nothing that this gives refers to the events, which take far more memory than the data. */
function parse(
  text: string,
  at: Placer,
  schema: Schema,
): Pick<Document, 'value' | 'textMistakes' | 'hints'> & { outline: YamlOutline } {
  const place = ({ offset, message }: Hint): string => at(offset, message);
  demandRoomToParse(text);
  try {
    const events = parseEvents(text, { maxDepth: DOCUMENT_LIMITS.nesting * 2 });
    const hints = findPastedText(text, events).map(place);
    refuseMisreadings(text, events, at);
    const bytesOfText = bytesToUnescape(text, events);
    demandMemory(bytesOfText);
    const survey = YamlSurvey.of(text, events);
    refuseExpansion(survey, at);
    demandMemory(bytesOfText + bytesToBuild(events, survey));
    keepKeysAsWritten(text, events, survey.outline);
    const textMistakes = survey.duplicates.map(({ offset, key, path }) => {
      const message = `duplicate key ${quote(key)}. Keep one, or merge the two.`;
      return at(offset, formatMistake({ path, message }));
    });
    return {
      value: buildValue(text, events, at, schema),
      textMistakes,
      hints,
      outline: survey.outline,
    };
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const offset = error.mark?.position ?? 0;
    const hints = findPastedText(text);
    const syntax = at(offset, explainSyntax(error.reason, text, offset, hints[0]));
    throw new DocumentError([...hints.map(place), syntax]);
  }
}

function refuseMisreadings(text: string, events: Event[], at: Placer): void {
  events.forEach((event, index) => {
    if (event.type !== EVENT_ID.SCALAR) return;
    const message = misreading(event, events[index + 1], text);
    if (message) throw new DocumentError([at(event.valueStart, message)]);
  });
}

function refuseExpansion({ aliases, depth }: YamlSurvey, at: Placer): void {
  if (aliases.addedValues > DOCUMENT_LIMITS.aliasedValues) {
    const limit = DOCUMENT_LIMITS.aliasedValues.toLocaleString('en');
    const message = `aliases expand to more than ${limit} values. Use fewer, or none in a cycle.`;
    throw new DocumentError([at(aliases.offset, message)]);
  }
  if (depth > DOCUMENT_LIMITS.nesting) throw new DocumentError([at(aliases.offset, TOO_DEEP)]);
}

/** Marks as quoted the keys that could be read as a number, a boolean or null, such as `007`. */
function keepKeysAsWritten(text: string, events: Event[], outline: YamlOutline): void {
  events.forEach((event, index) => {
    if (event.type !== EVENT_ID.SCALAR || event.style !== SCALAR_STYLE.PLAIN) return;
    const isAtRisk = outline.isKey(index) && /[-+.\d~nNtTfF]/.test(text.charAt(event.valueStart));
    if (isAtRisk) event.style = SCALAR_STYLE.SINGLE_QUOTED;
  });
}

function buildValue(text: string, events: Event[], at: Placer, schema: Schema): unknown {
  // `json` lets duplicate keys through, to be reported with all other mistakes.
  const options = { source: text, schema, json: true, maxTotalMergeKeys: -1 };
  const documents = constructFromEvents(events, options);
  if (documents.some((other, index) => index > 0 && other !== null)) {
    const second = events.findIndex((event, i) => i > 0 && event.type === EVENT_ID.DOCUMENT);
    const message = 'a second YAML document starts here. Remove the "---" before it.';
    throw new DocumentError([at(offsetOf(events[second + 1], text), message)]);
  }
  return documents[0] ?? null;
}

/** What is valid YAML, yet silently means something that its author cannot have meant. */
function misreading(
  scalar: ScalarEvent,
  next: Event | undefined,
  text: string,
): string | undefined {
  const { valueStart, valueEnd, style } = scalar;
  if (valueStart < 0) return undefined;
  // It would become the start of the name that follows it.
  const isComment = text.startsWith('//', valueStart) || text.startsWith('/*', valueStart);
  if (isComment && style === SCALAR_STYLE.PLAIN) {
    return 'JSON has no comments, and those of YAML start with "#".';
  }
  const isFollowedByNothing = next?.type === EVENT_ID.SCALAR && next.valueStart < 0;
  if (isFollowedByNothing && /^[=!]?=$/.test(text.slice(valueStart, valueEnd))) {
    return 'this operator has no value. To compare with null, write null.';
  }
  return undefined;
}

function explainSyntax(reason: string, text: string, offset: number, hint?: Hint): string {
  if (reason.includes('maxDepth')) return TOO_DEEP;
  const nearby = text.slice(Math.max(0, offset - 12), offset + 6);
  const operator = /(?:^|[\s{,])(!=|>=?):/.exec(nearby)?.[1];
  const advice = operator ? ` Put the operator in quotes: "${operator}".` : '';
  const cause = hint && hint.offset <= offset ? `, probably because of ${hint.what}` : '';
  return `not valid YAML or JSON${cause}: ${reason.slice(0, 200)}.${advice}`;
}

function placer(text: string, name: string): Placer {
  const lineBreak = /\r\n?|\n/g;
  // Messages mostly come in order, so counting goes on from the last place.
  let line = 1;
  let lineStart = 0;
  return (offset, message) => {
    if (offset < lineStart) [line, lineStart] = [1, 0];
    lineBreak.lastIndex = lineStart;
    while (lineBreak.test(text) && lineBreak.lastIndex <= offset) {
      [line, lineStart] = [line + 1, lineBreak.lastIndex];
    }
    return printable(`${name}:${line}:${Math.max(0, offset - lineStart) + 1}  ${message}`);
  };
}
