// Stands in for heap.ts in a browser, which does not say how much memory is free.
export function freeHeapBytes(): number {
  return Infinity;
}

export function collectGarbage(): void {}
