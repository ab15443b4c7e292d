import { isAscii } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, InputError, messageOf } from '../errors/input-error.js';
import { printable } from '../text/printable.js';
import { DOCUMENT_LIMITS, megabytes } from './limits.js';
import { demandMemory, namingTooLarge } from './memory.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path',
  EISDIR: 'it is a folder. Name the file in it',
  EACCES: 'permission denied',
};

/** A file's text, whichever Unicode encoding an editor saved it in. */
export function readText(path: string): string {
  return decodeText(readBytes(path), path);
}

/** `name` is what messages call the file. */
export function decodeText(bytes: Buffer, name: string): string {
  namingTooLarge(printable(name), () => demandRoomToDecode(bytes));
  return decode(bytes, printable(name));
}

/** Text takes one byte a character if it is all ASCII, and otherwise up to two. */
export function demandRoomToDecode(bytes: Buffer): void {
  demandMemory(isAscii(bytes) ? bytes.length : bytes.length * 2);
}

/** Reads in pieces, since a pipe or a device does not know its size. */
export function readBytes(path: string): Buffer {
  const pieces: Buffer[] = [];
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    for (let total = 0; total <= DOCUMENT_LIMITS.fileBytes;) {
      const piece = Buffer.allocUnsafe(256 * 1024);
      const length = readSync(file, piece);
      if (length === 0) return Buffer.concat(pieces);
      pieces.push(piece.subarray(0, length));
      total += length;
    }
    throw new Error(`it is larger than the limit of ${megabytes(DOCUMENT_LIMITS.fileBytes)}`);
  } catch (error) {
    const reason = REASONS[codeOf(error) ?? ''] ?? messageOf(error);
    throw new InputError(printable(`Cannot read ${path}: ${reason}.`));
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function encodingOf([first, second]: Buffer): string {
  // Without a byte-order mark, the zero half of a first ASCII character gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

function decode(bytes: Buffer, name: string): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // Guessing a code page could change a subject's name, and with it whom a deny applies to.
    const lossy = new TextDecoder(encoding).decode(bytes);
    const line = lineAt(lossy, lossy.indexOf('\ufffd'));
    throw new InputError(`${name}:${line}  not valid ${encoding.toUpperCase()}. Save it as UTF-8.`);
  }
  if (text.includes('\0')) {
    throw new InputError(`${name}  is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  }
  return text.replace(/^\ufeff+/, '');
}

function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = 0; at < offset; at += 1) if (text[at] === '\n') line += 1;
  return line;
}
