import { execFileSync } from 'node:child_process';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { repeatCommand } from '../../server/src/cli/verify/repeat.js';

const command = new Command()
  .option('-H, --header <header>')
  .option('-d, --data <body>')
  .option('--token <token>')
  .option('--only <id>')
  .option('--strict');
const repeat = (args) => repeatCommand(command, 'a/b', args);

/** The arguments that a shell makes of the line. */
function wordsOf(line, env = {}) {
  const script = `npx() { printf '%s\\0' "$@"; }; ${line}`;
  const output = execFileSync('/bin/sh', ['-c', script], { encoding: 'utf8', env });
  return output.split('\0').slice(1, -1);
}

test.each(['a\nb', 'a\n\n', '\n', "it's\t100% \\n $HOME\r\n`x`", '\u001b1 é\u2028', '-e\n', ''])(
  'the argument %j comes back whole from one line',
  (word) => {
    const line = repeat(['--only=x', '-d', word, '--', 'node', word]);
    expect(line).not.toMatch(/[\p{Cc}\u2028]/u);
    expect(wordsOf(line)).toEqual(['-d', word, '--only', 'a/b', '--', 'node', word]);
  },
);

const secret = 's3cr3t';

test.each([
  [['-H', `Authorization: Bearer ${secret}`]],
  [[`-HCookie: a=1; sid=${secret}`]],
  [[`--header=x-api-key:${secret}`]],
  [['--header', `X-Who: Basic ${secret}`]],
  [['-H', `X-Who: ${secret.repeat(4)}`]],
  [[`--token=${secret}`]],
  [['-d', `{"user":"ada","password":"${secret}","token":"\\"${secret}"}`]],
  [['-d', `user=ada&password=${secret}&x=1`]],
  [[`http://127.0.0.1/?access_token=${secret}`]],
  [['--', 'env', `API_KEY=${secret}`, `DB=postgres://app:${secret}@db/app`, 'app']],
  [['--', 'app', '--client-secret', secret, `--password=${secret}`]],
])('the credential in %j is hidden', (args) => {
  expect(repeat(args)).not.toContain(secret);
});

test('a hidden credential is read from a variable, and other headers stay', () => {
  const args = ['-H', 'X-User: ada', '-H', `Authorization: Bearer ${secret}`, '--strict'];
  const words = wordsOf(repeat(args), { AUTHORIZATION: `Bearer ${secret}` });
  expect(words).toEqual([...args, '--only', 'a/b']);
});
