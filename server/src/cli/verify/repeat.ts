import type { Command } from 'commander';
import { shellWord } from '#contracts/text/shell.js';

const DROPPED = ['--only', '--json', '--junit'];
// Reports end up in CI logs.
const SECRETS: Record<string, string> = {
  '--token': '"$PDP_TOKEN"',
  '--control-token': '"$PDPKIT_CONTROL_TOKEN"',
};

/** The command line that was given, for one case only. */
export function repeatCommand(command: Command, id: string): string {
  const given = process.argv.slice(2);
  const words = ['npx', 'pdpkit'];
  for (let word; (word = given.shift()) !== undefined && word !== '--';) {
    const [flag = '', ...inline] = word.split('=');
    const option = command.options.find(({ long, short }) => flag === long || word === short);
    const value = option?.required && inline.length === 0 ? given.splice(0, 1) : [];
    if (option && DROPPED.includes(flag)) continue;
    const secret = option && SECRETS[flag];
    words.push(...(secret ? [flag, secret] : [word, ...value].map(shellWord)));
  }
  const trailing = given.length > 0 ? ['--', ...given.map(shellWord)] : [];
  return [...words, '--only', shellWord(id), ...trailing].join(' ');
}
