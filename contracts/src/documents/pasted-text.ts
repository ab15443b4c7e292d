// What comes along when YAML is copied from a web page or a chat. It looks right, and so a message
// about its effect, such as an unknown key, would not help.
import { type Event, EVENT_ID, SCALAR_STYLE } from 'js-yaml';

const MOST_HINTS = 3;
const ODD_SPACE = '[\\u00a0\\u1680\\u2000-\\u200b\\u202f\\u205f\\u2060\\u3000\\ufeff]';

/** An odd space where YAML looks for a plain one: at an edge, next to its punctuation, or before a token. */
const STRAY = new RegExp(
  [
    `${ODD_SPACE}(?:(?<=(?:^|[ :,[{-]|Bearer|Basic).)|(?=[:,\\]}#]|$))`,
    '^ {0,8}(?:```|~~~)',
    '[\\u2018\\u201c](?<=(?:^|[:,[{-] ?).)',
  ].join('|'),
  'gm',
);

export interface Hint {
  offset: number;
  /** Such as "a Markdown code fence". */
  what: string;
  message: string;
}

/** With the parser's events, what stands in quotes and comments is left alone. */
export function findPastedText(text: string, events?: Event[]): Hint[] {
  const isSignificant = events ? plainScalarTest(events) : () => true;
  const hints: Hint[] = [];
  for (const { 0: found, index } of text.matchAll(STRAY)) {
    if (!isSignificant(index)) continue;
    if (hints.push({ offset: index, ...describe(found) }) >= MOST_HINTS) break;
  }
  return hints;
}

/** Gives a test of whether an offset is in an unquoted scalar. Offsets must come in order. */
function plainScalarTest(events: Event[]): (offset: number) => boolean {
  let index = 0;
  return (offset) => {
    for (; index < events.length; index += 1) {
      const event = events[index];
      if (event?.type !== EVENT_ID.SCALAR || event.valueEnd <= offset) continue;
      return event.valueStart <= offset && event.style === SCALAR_STYLE.PLAIN;
    }
    return false;
  };
}

function describe(found: string): Omit<Hint, 'offset'> {
  if (found.length > 1) {
    const what = 'a Markdown code fence';
    return { what, message: `this is ${what}, which is not YAML. Remove the line.` };
  }
  if (/[\u2018\u201c]/.test(found))
    return {
      what: 'a curly quote',
      message: 'YAML reads this curly quote as text. Type a plain one.',
    };
  const code = found.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const what = /[\u00a0\u2007\u202f]/.test(found) ? 'a non-breaking space' : 'an unusual space';
  const message = `this is ${what} (U+${code}), which YAML reads as text. Type a plain space in its place.`;
  return { what, message };
}
