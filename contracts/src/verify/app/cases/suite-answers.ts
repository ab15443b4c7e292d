// The narrowest addition to a route of the suite that settles its suspicions of one kind.
import { groupBy } from '../../../group-by.js';
import { type RowChange, pathsOf } from '../observers/state-rows.js';
import { categoryOf, likeOneOf } from '../judging/change-index.js';
import type { Suspicion } from '../judging/evidence.js';

export type SuiteAnswer = Partial<Record<'harmless' | 'refusals' | 'advisory' | 'anyOf', string[]>>;

const MOST_VALUES = 3;

/** A pattern for `harmless` that matches the text, or its start if it is long. */
export function asGlob(text: string): string {
  const glob = text.replaceAll('*', '?') || '?';
  return glob.length > 200 ? `${glob.slice(0, 200)}*` : glob;
}

/** A cell that tells these rows from the guarded ones, such as `comments[].status: "pending"`. */
function namesByValue(rows: RowChange[], guarded: RowChange[]): string[] | undefined {
  const valueIn = ({ cells }: RowChange, path: string): string | undefined =>
    cells.find(([other]) => other === path)?.[1];
  const choices = (rows[0]?.cells ?? []).flatMap(([path]) => {
    const values = [...new Set(rows.map((row) => valueIn(row, path)))];
    const tellsApart = guarded.every((row) => ![undefined, ...values].includes(valueIn(row, path)));
    const isFit = tellsApart && !values.includes(undefined) && values.length <= MOST_VALUES;
    return isFit ? [values.map((value) => asGlob(`${path}: ${value}`))] : [];
  });
  return choices.sort((a, b) => a.length - b.length)[0];
}

function namesOfRows(suspicions: Suspicion[], mayWrite: boolean): string[] {
  const made = suspicions.flatMap(({ rows }) => rows?.made ?? []);
  const guarded = suspicions.flatMap(({ rows }) => rows?.guarded ?? []);
  return [...groupBy(made, categoryOf).values()].flatMap((rows) => {
    const [first] = rows;
    // To name the table would hide the very write that the check protects.
    const isShared = mayWrite && guarded.length > 0 && guarded.every(likeOneOf(rows));
    const paths = pathsOf(first).map((path) => asGlob(path.replace(/(?<=.)\[\]$/, '')));
    return (isShared && namesByValue(rows, guarded)) || paths;
  });
}

/** As few texts as will mark every one of the answers, the longer the better. */
function fewestTexts(suspicions: Suspicion[]): string[] {
  const counts = groupBy(
    suspicions.flatMap(({ names }) => names),
    String,
  );
  const [best] = [...counts].sort(
    ([a, inA], [b, inB]) =>
      inB.length - inA.length ||
      Number(a.startsWith('"')) - Number(b.startsWith('"')) ||
      b.length - a.length,
  );
  if (!best) return [];
  return [best[0], ...fewestTexts(suspicions.filter(({ names }) => !names.includes(best[0])))];
}

export function answerTo(suspicions: [Suspicion, ...Suspicion[]], mayWrite: boolean): SuiteAnswer {
  const [{ kind }] = suspicions;
  if (kind === 'words') return { refusals: fewestTexts(suspicions) };
  const names =
    kind === 'write' ? namesOfRows(suspicions, mayWrite) : suspicions.flatMap(({ names }) => names);
  const key = kind === 'idle' ? 'advisory' : kind === 'alternatives' ? 'anyOf' : 'harmless';
  return { [key]: [...new Set(names)].sort() };
}
