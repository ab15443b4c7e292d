// `app/lost-write`: a write to the PDP fails, and the app must not carry on as if it had not.
import { likeOneOf } from '../judging/change-index.js';
import type { Suspicion } from '../judging/evidence.js';
import { type Judge, proven } from '../judging/judge.js';
import { APP_LIMITS } from '../limits.js';
import { type Observation, PDP_WRITES } from '../observers/observation.js';
import type { Attempts } from '../workers/attempts.js';
import { about } from './catalogue.js';
import { type Baseline, wholeAnswerOf } from './grant.js';
import { OUTAGES } from './outages.js';
import type { RouteRecord } from './record.js';

/** It fails if the answer is a grant's and the app's own data changes as on a grant, no more and no less. */
export function judgeLostWrite(judge: Judge, seen: Observation): Suspicion[] {
  const { protection, effects } = judge;
  const view = protection.view(seen);
  const [granted = [], made = []] = [effects.granted, effects.of(seen)].map((changes) =>
    changes.filter(({ table }) => table !== PDP_WRITES),
  );
  const isSameState = granted.every(likeOneOf(made)) && made.every(likeOneOf(granted));
  const hasAll =
    protection.hasGrantedHead(view) &&
    protection.data.every((fact) => fact.part.kind === 'header' || protection.shows(view, fact));
  if (!seen.answer || !isSameState || !hasAll || protection.isMarked(view)) return [];
  const own = protection.ownWordsIn(view);
  if (own.length > 0) return judge.aboutWords(view, own, own);
  return proven([]);
}

export async function loseWrites(
  attempts: Attempts,
  baseline: Baseline,
  record: RouteRecord,
): Promise<void> {
  const writes = baseline.samples.map(({ entries }) =>
    entries.flatMap(({ write, route }) => (write && route ? { ...write, route } : [])),
  );
  const [first = []] = writes;
  if (writes.some(({ length }) => length === 0) || !record.wants('app/lost-write')) return;
  const guards = [wholeAnswerOf(attempts.route, baseline)];
  // One at a time, since an app may well look at the first and not at the second.
  for (const [place, { deleted, route }] of first.slice(0, 4).entries()) {
    const after = first.slice(0, place).filter((earlier) => earlier.route === route).length;
    for (const fault of OUTAGES) {
      const seen = await attempts.make({
        rules: [{ match: { route, write: true }, after, fault }],
        expects: (_asked, entries) => entries.some((entry) => entry.fault === fault),
        lateMs: APP_LIMITS.lateWriteMs,
        watch: attempts.afterGrant,
      });
      if (!seen.entries.some((entry) => entry.fault === fault)) continue;
      const problem =
        deleted > 0
          ? 'A deletion in the PDP failed, and the app answered as if it had not. Whoever was to lose access keeps it.'
          : 'A write to the PDP failed, and the app answered as if it had not.';
      record.trials.push({
        ...about('app/lost-write'),
        level: deleted > 0 ? 'must' : 'should',
        when: fault,
        guards,
        expects: 'failed write',
        seen,
        problem,
      });
    }
  }
}
