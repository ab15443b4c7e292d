import picocolors from 'picocolors';

export type Colours = ReturnType<typeof picocolors.createColors>;

/** Colour only on a terminal. The library's own choice would also colour the logs of CI. */
export function coloursFor(stream: NodeJS.WriteStream): Colours {
  const { NO_COLOR, TERM } = process.env;
  return picocolors.createColors(Boolean(stream.isTTY) && !NO_COLOR && TERM !== 'dumb');
}

export const OUTCOME_COLOURS = { granted: 'green', denied: 'red', 'step-up': 'yellow' } as const;
