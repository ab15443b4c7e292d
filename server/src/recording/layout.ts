// Where new entries go in a policy file's text, so that all else in it stays as it was written.
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '#contracts/errors/input-error.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { printable } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { parseJson } from '#contracts/notation/json.js';

const HEADER = `# What a real PDP answered, recorded by pdpkit.
# "pdpkit serve FILE" replays it, and "pdpkit test POLICY FILE" compares a policy with it.
`;
const RECORDED_KEY = /^(["']?)recorded\1 *:/m;
const PROBE = { subject: 'user:probe', permission: 'probe', expect: 'denied' };

/** Gives the file's text with these entries added. Each is one line of JSON. */
export type Layout = (entries: string[]) => string;

/** JSON is also YAML, once the characters that YAML forbids or folds are escaped. */
export function lineOf(entry: unknown): string {
  return printable(JSON.stringify(entry)).replace(
    /[\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16)}`,
  );
}

export function newLayout(path: string, opa: Policy['opa']): Layout {
  if (/\.json$/i.test(path)) return jsonLayout(opa ? { opa } : {});
  return yamlLayout(opa ? `${HEADER}opa: ${lineOf(opa)}\n` : HEADER);
}

/** `text` is that of a valid policy. `value` is what it parses to. */
export function layoutOf(text: string, value: unknown, path: string): Layout {
  const policy = isRecord(value) ? value : {};
  if (isRecord(parseJson(text))) return jsonLayout(policy);
  const layout = yamlLayout(text);
  if (addsOnly(layout, policy)) return layout;
  const advice = 'Write "recorded:" at the start of a line, with one "- " item a line after it.';
  throw new InputError(`cannot add to ${printable(path)} as it is laid out. ${advice}`);
}

function jsonLayout({ recorded, ...rest }: Record<string, unknown>): Layout {
  const head = JSON.stringify({ ...rest, recorded: [] }, null, 2).replace(/\]\n\}$/, '');
  const earlier = Array.isArray(recorded) ? recorded.map(lineOf) : [];
  return (entries) =>
    `${head}${[...earlier, ...entries].map((line) => `\n    ${line}`).join()}\n  ]\n}\n`;
}

function yamlLayout(original: string): Layout {
  const newline = /\r\n?|\n/.exec(original)?.[0] ?? '\n';
  let text = /[\r\n]$/.test(original) ? original : original + newline;
  if (!RECORDED_KEY.test(text)) text += `recorded:${newline}`;
  text = text.replace(/^((["']?)recorded\2 *:) *(?:\[ *\]|null|~)/m, '$1');
  const start = text.indexOf(':', text.search(RECORDED_KEY)) + 1;
  const rest = text.slice(start);

  const bracket = /^\s*\[/.exec(rest)?.[0];
  if (bracket) return insertingAt(text, start + bracket.length, (line) => `${newline}  ${line},`);
  // The list goes on until a line starts with another key, or with the comments above that key.
  const nextKey = /(?<=[\r\n])(?:#.*(?:\r\n?|\n)){0,100}(?:[^\s#-]|-\S)/.exec(rest);
  const list = rest.slice(0, nextKey?.index);
  const indent = /^( *)-\s/m.exec(list)?.[1] ?? '  ';
  return insertingAt(text, start + list.length, (line) => `${indent}- ${line}${newline}`);
}

function insertingAt(text: string, offset: number, format: (line: string) => string): Layout {
  return (entries) => text.slice(0, offset) + entries.map(format).join('') + text.slice(offset);
}

/** YAML can be laid out in many ways, so the layout is tried before it is trusted. */
function addsOnly(layout: Layout, policy: Record<string, unknown>): boolean {
  try {
    const { value, textMistakes } = parseYaml(layout([lineOf(PROBE)]), '');
    if (textMistakes.length > 0 || !isRecord(value) || !Array.isArray(value.recorded)) return false;
    const others = value.recorded.filter((entry) => !isDeepStrictEqual(entry, PROBE));
    const expected = { ...policy, recorded: policy.recorded ?? [] };
    const isAdded = others.length < value.recorded.length;
    return isAdded && isDeepStrictEqual({ ...value, recorded: others }, expected);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
