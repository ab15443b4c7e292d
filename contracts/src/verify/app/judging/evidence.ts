// What goes into the judge, and what comes out. All of it is plain data.
import type { AppAnswer } from '../drivers/performed.js';
import type { RowChange } from '../observers/state-rows.js';

/** As much of an observation as the judge needs. */
export interface Seen {
  answer?: AppAnswer | undefined;
  /** The texts that went to the app. */
  sent: string[];
  /** The texts that went between the app and the PDP. */
  heard: string[];
  changes: RowChange[];
  /** `changes` is the sum of this many attempts. */
  repeats?: number | undefined;
  /** What the PDP gave: no grant at all, a grant for some other check, or the start of a list. */
  got: 'nothing' | 'a grant' | 'part of a list';
}

export type Samples = [Seen, ...Seen[]];

/** What is known of one check. */
export interface Evidence {
  grants: Samples;
  denials: Samples;
  /** Answers that needed no grant, such as those of public routes. What they show is layout. */
  open: Seen[];
  mayWrite: boolean;
  isList: boolean;
}

/** What the suite says of a route. */
export interface Declared {
  version: 1 | 2;
  harmless: string[];
  refusals: string[];
  hides: string[];
}

/** Something that keeps a case from passing. If it is not proven, it is a question. */
export interface Suspicion {
  /**
   * `data` was shown, a `write` was made, or the app answered with `words` that may mean yes. An
   * `idle` check takes nothing away when it is denied, and `alternatives` do so only together.
   */
  kind: 'data' | 'write' | 'words' | 'idle' | 'alternatives';
  isProven: boolean;
  /** A guess from English words. Only a suite of format 1 goes by it. */
  looksLikeLeak: boolean;
  /** For people. */
  seen: string[];
  /** What the suite could name to settle it. */
  names: string[];
  /** For a write: its rows, and those that only a grant may write. */
  rows?: { made: RowChange[]; guarded: RowChange[] };
}
