import { InputError } from '../errors/input-error.js';

const LONGEST_GLOB = 255;

export type Glob = (text: string) => boolean;

/**
 * `*` stands for any text and `?` for one character. Libraries for file globs give `/`, `.` and
 * brackets meanings that names here do not have, and backtrack; this takes each piece between
 * stars at its first place, which is always right and never goes back.
 */
export function compileGlob(pattern: string): Glob {
  if (pattern.length > LONGEST_GLOB) {
    throw new InputError(`a glob may have at most ${LONGEST_GLOB} characters.`);
  }
  if (!/[*?]/.test(pattern)) return (text) => text === pattern;
  const pieces = pattern.split('*').map((piece, index, all) => {
    const source = piece.replace(/[\\^$.+()[\]{}|/]/g, '\\$&').replaceAll('?', '.');
    return new RegExp(source + (index === all.length - 1 ? '$' : ''), index === 0 ? 'suy' : 'sug');
  });
  return (text) => {
    let from = 0;
    for (const piece of pieces) {
      piece.lastIndex = from;
      if (!piece.test(text)) return false;
      from = piece.lastIndex;
    }
    return true;
  };
}
