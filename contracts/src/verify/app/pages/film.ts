// What a page showed, frame by frame, as plain data.

/** Something that a person could see or use. A disabled control is only the text on it. */
export interface Thing {
  /** `text`, `image`, or the role of an enabled control, such as `button`. */
  role: string;
  name: string;
}

/** What was on screen from one change until the next. */
export interface Frame {
  things: Thing[];
  /** Since the scene began. */
  atMs: number;
}

/** The load of a page, or one action on it, up to the moment when the page settled. */
export interface Scene {
  /** What was on screen before it. */
  opening: Thing[];
  frames: Frame[];
  /** What was on screen when the page first came to rest, with only slow timers left to run. */
  atRest: Thing[];
  /** What was on screen once those had run too. */
  settled: Thing[];
  /** Where the page ended up: the status of its document, and its path. */
  place: string;
  /** The id of the journal's last entry at its end. */
  lastEntry: number;
}

export function isControl({ role }: Thing): boolean {
  return role !== 'text' && role !== 'image';
}

/** Such as `button "Delete"`. Two things with the same description count as the same. */
export function describeThing({ role, name }: Thing): string {
  return `${role} "${name}"`;
}

export function textOf(things: Thing[]): string {
  return things.map(describeThing).join('\n');
}
