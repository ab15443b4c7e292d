export const WINDOW_SECONDS = 120;
const SHORTEST_SECONDS = 30;
export const PERCENTILES = [50, 95, 99] as const;

/** The seconds, oldest first, then a series for each percentile; null where nothing ended. */
export type LatencySeries = [seconds: number[], ...percentiles: (number | null)[][]];

interface Second {
  durations: number[];
  percentiles: number[] | undefined;
}

/** How long requests took, by the second in which they ended. */
export class LatencyHistory {
  readonly #seconds = new Map<number, Second>();

  add(endedAtMs: number, durationMs: number): void {
    const key = Math.floor(endedAtMs / 1000);
    const second = this.#seconds.get(key) ?? { durations: [], percentiles: undefined };
    second.durations.push(durationMs);
    second.percentiles = undefined;
    this.#seconds.set(key, second);
  }

  /** From the oldest second in the window up to `nowMs`. What lies before it is forgotten. */
  series(nowMs: number): LatencySeries {
    const end = Math.floor(nowMs / 1000) + 1;
    for (const key of this.#seconds.keys()) {
      if (key < end - WINDOW_SECONDS) this.#seconds.delete(key);
    }
    const first = Math.min(end - SHORTEST_SECONDS, ...this.#seconds.keys());
    const keys = Array.from({ length: end - first }, (_, index) => first + index);
    const values = keys.map((key) => {
      const second = this.#seconds.get(key);
      return second && (second.percentiles ??= percentilesOf(second.durations));
    });
    return [keys, ...PERCENTILES.map((_, index) => values.map((all) => all?.[index] ?? null))];
  }
}

/** By nearest rank, as `/stats` does. */
function percentilesOf(durations: number[]): number[] {
  const sorted = Float64Array.from(durations).sort();
  return PERCENTILES.map((rank) => sorted[Math.ceil((rank * sorted.length) / 100) - 1] ?? 0);
}
