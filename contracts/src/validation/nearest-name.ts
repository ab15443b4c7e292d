import { distance } from 'fastest-levenshtein';
import { quote } from '../text/printable.js';

// Bounds that keep a suggestion quick whatever the input and however large the policy.
const LONGEST_COMPARED = 255;
const MOST_COMPARED = 5000;

function simplify(name: string): string {
  return name.toLowerCase().replace(/[_ -]/g, '');
}

/** The valid name that `name` is most likely a misspelling of, if any is close. */
export function nearestName(name: string, valid: Iterable<string>): string | undefined {
  if (name.length > LONGEST_COMPARED) return undefined;
  const wanted = simplify(name);
  let nearest: string | undefined;
  let shortest = Math.max(2, Math.ceil(wanted.length * 0.4)) + 1;
  let compared = 0;
  for (const candidate of valid) {
    if ((compared += 1) > MOST_COMPARED) break;
    if (candidate.length > LONGEST_COMPARED) continue;
    const simple = simplify(candidate);
    const isPart = wanted.length > 2 && (simple.endsWith(wanted) || simple.startsWith(wanted));
    const edits = Math.min(distance(wanted, simple), isPart ? 2 : Infinity);
    // Two edits turn any two-letter name into any other.
    if (edits < shortest && edits < Math.max(wanted.length, simple.length)) {
      [nearest, shortest] = [candidate, edits];
    }
  }
  return nearest;
}

/** A sentence, with a leading space, that offers the nearest name or a short list of valid ones. */
export function suggest(name: string, valid: readonly string[]): string {
  const nearest = nearestName(name, valid);
  if (nearest !== undefined) return ` Did you mean ${quote(nearest)}?`;
  if (valid.length === 0 || valid.length > 15) return '';
  return ` Expected one of ${valid.map(quote).join(', ')}.`;
}
