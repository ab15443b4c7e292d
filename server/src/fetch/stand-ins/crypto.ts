import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

/** The same digest as Node's, so that a seed gives the same fates as in the emulator. */
export function hash(_algorithm: 'sha256', text: string): string {
  return bytesToHex(sha256(utf8ToBytes(text)));
}

/** For the digests in a recording, which are only ever read as hex. */
export function pbkdf2Sync(
  text: string,
  salt: string,
  rounds: number,
  length: number,
): { toString(): string } {
  return { toString: () => bytesToHex(pbkdf2(sha256, text, salt, { c: rounds, dkLen: length })) };
}
