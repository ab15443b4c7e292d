import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** The first column of a section of a help page. */
function termsUnder(title: string, help: string): string[] {
  const section = help.split('\n\n').find((block) => block.startsWith(`${title}:`)) ?? '';
  return [...section.matchAll(/^ {2}(\S.*?)(?: {2}|$)/gm)].map(([, term = '']) => term);
}

/** Every command and flag that `--help` shows, from the command given down. */
export async function commandNames(folder: string, words: string[] = []): Promise<string[]> {
  const args = [join(folder, 'dist/cli/main.js'), ...words, '--help'];
  const { stdout: help } = await promisify(execFile)(process.execPath, args);
  const command = ['command pdpkit', ...words].join(' ');
  const flags = termsUnder('Options', help).flatMap((term) => term.match(/(?<=^| )-[\w-]+/g) ?? []);
  const names = [command, ...flags.map((flag) => `${command} ${flag}`)];
  for (const term of termsUnder('Commands', help)) {
    const [word = ''] = term.split(/[ |]/);
    if (word !== 'help') names.push(...(await commandNames(folder, [...words, word])));
  }
  return names;
}
