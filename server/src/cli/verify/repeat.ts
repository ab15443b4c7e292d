// The command line that was given, for one case only: on one line, and without its credentials.
import type { Command } from 'commander';
import { printable } from '#contracts/text/printable.js';
import { shellWord } from '#contracts/text/shell.js';
import { isSecretHeader, replaceSecrets } from '#contracts/secrets/find-secrets.js';
import { namesASecret } from '#contracts/secrets/names.js';

const DROPPED = ['--only', '--shard', '--workers', '--json', '--junit', '--html'];
const VARIABLES: Record<string, string> = {
  '--token': 'PDP_TOKEN',
  '--control-token': 'PDPKIT_CONTROL_TOKEN',
};

/** A header, `NAME=value` or `--name=value`. All that follows the name is one value. */
const HEADER = /^(([\w-]+)\s*:\s*)(\S.*)$/s;
const SETTING = /^(-*([\w.-]+)=)(.+)$/s;
/** A command has paths, and the names of temporary folders are random too. */
const SHORTEST_RANDOM = 32;

/** Stands for a secret, so that the command still runs once the variable is set. */
function variable(name: string): string {
  const letters = name.replace(/\W/g, '_').replace(/^[_\d]+/, '');
  return `"$${letters.toUpperCase() || 'SECRET'}"`;
}

function printfEscape(character: string): string {
  if (character === '\\') return '\\\\';
  if (character === '\n') return '\\n';
  if (printable(character) === character) return character;
  const bytes = [...Buffer.from(character)];
  return bytes.map((byte) => `\\0${byte.toString(8).padStart(3, '0')}`).join('');
}

/** A report spells control characters out, so `printf` has to put them back. */
function oneLineWord(text: string): string {
  if (printable(text) === text) return shellWord(text);
  const body = text.replace(/\n+$/, '');
  const escaped = shellWord([...body].map(printfEscape).join(''));
  // $(...) drops the newlines at its end. IFS is a space, a tab and a newline, so it can lend one.
  const newlines = '${IFS#??}'.repeat(text.length - body.length);
  return `"$(printf %b ${escaped})${newlines}"`;
}

function withoutSecrets(word: string, isHeader: boolean): string {
  const [, lead = '', name = '', value = ''] = HEADER.exec(word) ?? SETTING.exec(word) ?? [];
  const isSecret = isHeader ? isSecretHeader(name, value) : namesASecret(name);
  if (isSecret) return oneLineWord(lead) + variable(name);
  const hidden = replaceSecrets(
    word,
    (_secret, label) => variable(label),
    { shortest: SHORTEST_RANDOM },
    (plain) => plain && oneLineWord(plain),
  );
  return hidden || oneLineWord(word);
}

function valueWord(flag: string, value: string): string {
  if (flag.startsWith('-') && namesASecret(flag) && !flag.includes('=')) return variable(flag);
  return withoutSecrets(value, flag === '-H' || flag === '--header');
}

function ownWords(command: Command, given: string[]): string[] {
  const words: string[] = [];
  for (let word = given.shift(); word !== undefined; word = given.shift()) {
    // A value may be attached, as in --only=ID and -HVALUE.
    const [, flag = '', attached] = /^(--[^=]+|-[^-])=?(.+)?$/s.exec(word) ?? [];
    const option = command.options.find(({ long, short }) => flag === long || flag === short);
    if (!option?.required) {
      words.push(withoutSecrets(word, false));
      continue;
    }
    const value = attached ?? given.shift() ?? '';
    if (DROPPED.includes(flag)) continue;
    const known = VARIABLES[flag];
    words.push(flag, known ? variable(known) : valueWord(flag, value));
  }
  return words;
}

export function repeatCommand(command: Command, id: string, args = process.argv.slice(2)): string {
  const dashes = args.includes('--') ? args.indexOf('--') : args.length;
  const child = args
    .slice(dashes)
    .map((word, index, all) =>
      word.startsWith('-') ? withoutSecrets(word, false) : valueWord(all[index - 1] ?? '', word),
    );
  const own = ownWords(command, args.slice(0, dashes));
  return ['npx', 'pdpkit', ...own, '--only', oneLineWord(id), ...child].join(' ');
}
