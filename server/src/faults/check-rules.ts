import { compileGlob } from '#contracts/text/glob.js';
import { isRecord, type Path } from '#contracts/validation/mistakes.js';
import { type MistakeList, recordsIn } from '#contracts/documents/mistake-list.js';
import { faultNamed } from './catalogue/index.js';
import { parseLatency } from './latency.js';
import { GLOB_FIELDS } from './match.js';
import { parseWindow } from './window.js';

/** What the schema cannot say about fault rules. The data may have the wrong shape anywhere. */
export function checkRules(rules: unknown, path: Path, mistakes: MistakeList): void {
  for (const [index, { fault, latency, during, match }] of recordsIn(rules)) {
    const check = (keys: string[], parse: () => unknown): unknown =>
      mistakes.attempt([...path, index, ...keys], parse);
    if (fault === undefined && latency === undefined) {
      mistakes.add([...path, index], 'a rule needs a "fault", a "latency" or both.');
    }
    if (typeof fault === 'string') check(['fault'], () => faultNamed(fault));
    if (latency !== undefined) check(['latency'], () => parseLatency(latency));
    if (isRecord(during)) check(['during'], () => parseWindow(during));
    for (const field of GLOB_FIELDS) {
      const pattern = isRecord(match) && match[field];
      if (typeof pattern === 'string') check(['match', field], () => compileGlob(pattern));
    }
  }
}
