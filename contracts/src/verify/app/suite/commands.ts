// Turns a command of the suite into one that can be started. A shell gets every value through its
// environment, so that none is ever read as part of the command.
import { basename } from 'node:path';
import { InputError } from '../../../errors/input-error.js';
import type { CommandPlan } from './plan.js';
import { namesIn, type Variables } from './variables.js';

const SHELL = /^(ba|da|k|z|a)?sh$/;
/** A quoted stretch, an escaped character, or a variable outside both. */
const SHELL_TOKEN = /'[^']*'|"(?:[^"\\]|\\.)*"|\\.|(?<!\$)\$\{(\w+)\}/gs;

/** Where in a list such as `[sh, -c, SCRIPT]` the script stands, or -1. */
function placeOfScript(words: string[]): number {
  const shell = words.findIndex((word) => SHELL.test(basename(word)));
  const flag = words.findIndex(
    (word, place) => shell >= 0 && place > shell && /^-[a-z]*c$/.test(word),
  );
  return flag < 0 ? -1 : flag + 1;
}

/** Quotes each captured variable, so that the shell neither splits it nor takes it for a pattern. */
function scriptOf(line: string, { captured }: Variables): string {
  return line.replace(SHELL_TOKEN, (token, name = '') =>
    captured.has(name) ? `"${token}"` : token,
  );
}

/** `isProbe` leaves unknown variables as they are written, as `state` and `reset` always have. */
export function buildCommand(run: CommandPlan, variables: Variables, isProbe = false): CommandPlan {
  const shellLine = (line: string): string =>
    isProbe ? scriptOf(line, variables) : scriptOf(line, variables).replaceAll('$${', () => '${');
  if (typeof run === 'string') return shellLine(run);
  const script = placeOfScript(run);
  return run.map((word, place) => {
    if (place === script) return shellLine(word);
    return isProbe ? variables.expandOwn(word) : variables.expand(word);
  });
}

/** Refuses an unknown variable, and a program whose name would come from the app. */
export function checkCommand(
  run: CommandPlan,
  variables: Variables,
  env: Record<string, unknown>,
): void {
  const words = [run].flat();
  const script = typeof run === 'string' ? run : (words[placeOfScript(words)] ?? '');
  const program = typeof run === 'string' ? (run.trim().split(/\s/)[0] ?? '') : (words[0] ?? '');
  if (!program.includes('=') && namesIn(program).some((name) => variables.captured.has(name))) {
    throw new InputError('a captured value may be an argument, but not the program.');
  }
  for (const name of namesIn(script)) {
    const isShellsOwn = RegExp(`\\b${name}=|\\b(for|read)( -\\w+)* ${name}\\b`).test(script);
    if (!isShellsOwn && !Object.hasOwn(env, name)) variables.valueOf(name);
  }
  buildCommand(run, variables);
}
