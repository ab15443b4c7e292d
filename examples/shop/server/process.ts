// What the demo and the stand-alone shop share as programs.

export function portFrom(variable: string): number | undefined {
  const text = process.env[variable];
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new Error(`${variable} must be a port from 0 to 65535, not ${JSON.stringify(text)}.`);
}

/** A failure to start is one line and exit code 2. */
export async function runUntilStopped(start: () => Promise<void>): Promise<void> {
  // As a container's first process, Node would otherwise ignore these.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(0));
  try {
    await start();
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exit(2);
  }
}
