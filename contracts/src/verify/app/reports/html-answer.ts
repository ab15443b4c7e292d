// An app's answer in the HTML report. Whatever the app wrote stays text.
import { printable } from '../../../text/printable.js';

export interface Shown {
  answer?: string | undefined;
  screenshot?: string | undefined;
  /** As the judge describes them, such as `orders[].card: "4242"` or `button "Delete"`. */
  leaked?: string[] | undefined;
}

export function escape(text: string): string {
  const lines = text.split(/\r?\n/).map((line) => printable(line.replaceAll('\t', '  ')));
  return lines.join('\n').replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Breaks one-line JSON into lines. It goes by tokens, since the body may have been cut short. */
function withIndents(answer: string): string {
  const [, head = '', body] = /^(.*?\n\n)([[{]\s*["[{].*)$/s.exec(answer) ?? [];
  if (!body || body.includes('\n')) return answer;
  let depth = 0;
  const line = (): string => `\n${'  '.repeat(Math.max(0, Math.min(depth, 12)))}`;
  const indented = body.replace(/"(?:[^"\\]|\\.)*"?|\[\]|\{\}|[[\]{}]|[,:] ?/g, (token) => {
    if (token === '{' || token === '[') return ((depth += 1), token + line());
    if (token === '}' || token === ']') return ((depth -= 1), line() + token);
    if (token.startsWith(',')) return `,${line()}`;
    return token.startsWith(':') ? ': ' : token;
  });
  return head + indented;
}

/** The most exact spelling of the leak that the answer has. */
function patternFor(leak: string, answer: string): string | undefined {
  const whole = leak.replace(/(…|\.\.\.)$/, '');
  const [, place = '', value = whole] = /^([^"]*?):? ("[^]*|\S+)$/.exec(whole) ?? [];
  const key = /[^.[\]]+(?=(\[\])*$)/.exec(place)?.[0];
  const bare = value.replace(/^"|"$/g, '');
  const spellings = [whole, `"${key}": ${value}`, value, bare, bare.replaceAll('\\"', '"')];
  return spellings
    .filter(Boolean)
    .map((text) => text.replace(/[^\w\s]/g, '\\$&').replace(/\s+/g, '\\s+'))
    .map((text) => text.replace(/^\w/, '\\b$&').replace(/\d$/, '$&(?!\\d)'))
    .find((pattern) => RegExp(pattern).test(answer));
}

function withMarks(answer: string, leaked: string[]): string {
  const patterns = leaked.flatMap((leak) => patternFor(leak, answer) ?? []);
  if (patterns.length === 0) return escape(answer);
  return answer
    .split(RegExp(`(${patterns.sort((a, b) => b.length - a.length).join('|')})`))
    .map((part, place) => (place % 2 ? `<mark>${escape(part)}</mark>` : escape(part)))
    .join('');
}

/** `tone` is the class that colours its title. */
export function figure(
  title: string,
  { answer, screenshot, leaked = [] }: Shown,
  tone = '',
): string {
  const text = `<pre>${withMarks(withIndents(answer ?? 'No answer came.'), leaked)}</pre>`;
  const picture = `<img alt="${escape(title)}" src="data:image/jpeg;base64,${escape(screenshot ?? '')}">`;
  const body = screenshot
    ? `<label title="Click to change its size"><input type="checkbox">${picture}</label><details><summary>As text</summary>${text}</details>`
    : text;
  return `<figure class="${tone}"><figcaption>${escape(title)}</figcaption>${body}</figure>`;
}
