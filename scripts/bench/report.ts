export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

/** Measures each item in turn, round after round, so that a drift of the machine touches all alike. */
export async function alternate<T>(
  items: T[],
  rounds: number,
  measure: (item: T) => Promise<number>,
): Promise<number[][]> {
  const samples = items.map((): number[] => []);
  for (let round = 0; round < rounds; round += 1) {
    const turns = [...items.entries()];
    for (const [index, item] of round % 2 ? turns.reverse() : turns)
      samples[index]?.push(await measure(item));
  }
  return samples;
}

/** The median of the rounds' own ratios, since a shared machine's speed changes between rounds. */
export function ratio(above: number[] = [], below: number[] = []): number {
  return median(above.map((value, round) => value / (below[round] ?? NaN)));
}

function format(value: number): string {
  return value.toLocaleString(
    'en',
    value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );
}

/** Prints the samples' median and range, and gives the median. */
export function figure(name: string, samples: number[] = [], unit = ''): number {
  const range =
    samples.length > 1
      ? `  (${format(Math.min(...samples))} to ${format(Math.max(...samples))})`
      : '';
  console.log(`  ${name.padEnd(44)}${format(median(samples)).padStart(9)} ${unit}${range}`);
  return median(samples);
}

export function target(
  name: string,
  measured: number,
  bound: 'at least' | 'at most',
  wanted: number,
): void {
  const isMet = bound === 'at least' ? measured >= wanted : measured <= wanted;
  console.log(
    `  ${isMet ? 'met ' : 'MISS'}  ${name}: ${format(measured)} (target: ${bound} ${wanted})`,
  );
}
