// How much of Node's heap is free. `#heap` names this file in Node, and no-heap.ts elsewhere.
import { DOCUMENT_LIMITS, MB } from './limits.js';

/** The part of V8's limit that is for new objects only. */
const YOUNG_GENERATION = 48 * MB;
/** A heap that is any fuller spends its time on collecting garbage. */
const USABLE_SHARE = 0.9;

/** Node's modules are fetched here and not imported, since a small file never gets this far. */
export function freeHeapBytes(): number {
  const heap = process.getBuiltinModule('node:v8').getHeapStatistics();
  const chosen = limitFromFlags();
  const limit = Math.min(heap.heap_size_limit - YOUNG_GENERATION, chosen ?? Infinity);
  // Node's default heap can be more than the machine has to spare.
  const most = chosen ?? DOCUMENT_LIMITS.loadingBytes;
  return Math.min(limit * USABLE_SHARE - heap.used_heap_size, most * USABLE_SHARE);
}

/** The size that the user chose for the heap, if any. */
function limitFromFlags(): number | undefined {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const last = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1);
  return Number(last?.[1]) * MB || undefined;
}

let collect: (() => void) | undefined;

export function collectGarbage(): void {
  if (!collect) {
    // The flag gives `gc` only to contexts that are made while it is set.
    const { setFlagsFromString } = process.getBuiltinModule('node:v8');
    setFlagsFromString('--expose-gc');
    collect = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
    if (!globalThis.gc) setFlagsFromString('--no-expose-gc');
  }
  collect();
}
