import {
  constructFromEvents,
  CORE_SCHEMA,
  type Event,
  EVENT_ID,
  mergeTag,
  parseEvents,
  SCALAR_STYLE,
  type ScalarEvent,
  YAMLException,
} from 'js-yaml';
import { printable, quote } from '#contracts/text/printable.js';
import { formatMistake } from '#contracts/validation/mistakes.js';
import { LIMITS } from '../limits/limits.js';
import { type Document, DocumentError } from './document.js';
import { YamlOutline } from './yaml-outline.js';

// The core schema leaves dates, and words such as `no`, as the text that was written.
const schema = CORE_SCHEMA.withTags(mergeTag);
const TOO_DEEP = `nested more than ${LIMITS.nesting} levels deep.`;

/** Parses YAML, and so JSON too. `name` is what messages call the file. */
export function parseYaml(text: string, name: string): Document {
  const at = placer(text, name);
  try {
    const events = parseEvents(text, { maxDepth: LIMITS.nesting * 2 });
    events.forEach((event, index) => {
      if (event.type !== EVENT_ID.SCALAR) return;
      const message = misreading(event, events[index + 1], text);
      if (message) throw new DocumentError([at(event.valueStart, message)]);
    });
    const outline = new YamlOutline(text, events);
    const { addedValues, depth, offset } = outline.expanded;
    if (addedValues > LIMITS.aliasedValues) {
      const limit = LIMITS.aliasedValues.toLocaleString('en');
      const message = `aliases expand to more than ${limit} values. Use fewer, or none in a cycle.`;
      throw new DocumentError([at(offset, message)]);
    }
    if (depth > LIMITS.nesting) throw new DocumentError([at(offset, TOO_DEEP)]);
    // `json` lets duplicate keys through, to be reported below with all other mistakes.
    const options = { source: text, schema, json: true, maxTotalMergeKeys: -1 };
    const [value = null, ...others] = constructFromEvents(events, options);
    if (others.some((other) => other !== null)) {
      const second = events.findIndex((event, i) => i > 0 && event.type === EVENT_ID.DOCUMENT);
      const message = 'a second YAML document starts here. Remove the "---" before it.';
      throw new DocumentError([at(outline.offsetOf(second + 1), message)]);
    }
    return {
      value,
      textMistakes: outline.duplicates.map(({ offset, key, path }) => {
        const message = `duplicate key ${quote(key)}. Keep one, or merge the two.`;
        return at(offset, formatMistake({ path, message }));
      }),
      describe: (mistakes) =>
        mistakes
          .map((mistake) => ({ mistake, offset: outline.find(mistake.path, mistake.key) }))
          .sort((a, b) => a.offset - b.offset)
          .map(({ mistake, offset }) => at(offset, formatMistake(mistake))),
    };
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const offset = error.mark?.position ?? 0;
    throw new DocumentError([at(offset, explainSyntax(error.reason, text, offset))]);
  }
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

function explainSyntax(reason: string, text: string, offset: number): string {
  if (reason.includes('maxDepth')) return TOO_DEEP;
  const nearby = text.slice(Math.max(0, offset - 12), offset + 6);
  const operator = /(?:^|[\s{,])(!=|>=?):/.exec(nearby)?.[1];
  const advice = operator ? ` Put the operator in quotes: "${operator}".` : '';
  return `not valid YAML or JSON: ${reason.slice(0, 200)}.${advice}`;
}

/** Gives a function that puts `file:line:column` before a message. */
function placer(text: string, name: string): (offset: number, message: string) => string {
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
