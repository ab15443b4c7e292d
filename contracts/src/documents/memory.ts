// Running out of heap ends the process, and cannot be caught. So each stage of loading a document
// first says how much it will need, and is refused if that much is not free.
import { InputError } from '../errors/input-error.js';
import { MB } from './limits.js';
import { collectGarbage, freeHeapBytes } from '#heap';

const GROWTH_STEP = 4096;
const BYTES_A_TABLE_ENTRY = 100;

class TooLargeError extends InputError {}

export function demandMemory(bytes: number): void {
  if (bytes < MB / 4 || bytes <= freeHeapBytes()) return;
  // What looks used may be what an earlier load left behind.
  collectGarbage();
  const free = freeHeapBytes();
  if (bytes <= free) return;
  const needed = `it needs at least ${Math.ceil(bytes / MB)} MB more memory`;
  const available = `${Math.max(0, Math.floor(free / MB))} MB are available`;
  const advice = 'Make it smaller, or raise the heap with NODE_OPTIONS=--max-old-space-size=MB.';
  throw new TooLargeError(`too large to load: ${needed}, and ${available}. ${advice}`);
}

/** For a map or set that has just reached `size`, and that will copy itself as it grows. */
export function demandRoomToGrow(size: number): void {
  if (size % GROWTH_STEP === 0) demandMemory(size * BYTES_A_TABLE_ENTRY + MB);
}

/** Runs `load`, and names the document in a refusal for its size. */
export function namingTooLarge<T>(name: string, load: () => T): T {
  try {
    return load();
  } catch (error) {
    throw error instanceof TooLargeError ? new InputError(`${name}  ${error.message}`) : error;
  }
}
