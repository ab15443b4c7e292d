import { type Case, GRANTED } from '../runner/case.js';
import { REFUND, VIEW } from '../cases/case-policy.js';
import { type HooksRig, onStage, type Stage } from './stage.js';
import type { Row } from './tree.js';

/** The policy of every case grants the first of these rows, and denies the second. */
export const granted: Row = (hooks) => hooks.usePermission(VIEW);
export const denied: Row = (hooks) => hooks.usePermission(REFUND);

/** `rule` is both the title and what a failure tells the author to do. */
export function hookCase(
  id: string,
  rule: string,
  body: (stage: Stage) => Promise<unknown>,
  level: Case<HooksRig>['level'] = 'must',
): Case<HooksRig> {
  const run = (rig: HooksRig): Promise<undefined> =>
    onStage(rig, rule, body).catch((error: unknown) => {
      // The run has failed already, and hooks that never settle would use up every later wait.
      if (id === GRANTED) rig.waitMs = Math.min(rig.waitMs, 1000);
      throw error;
    });
  return { id, level, title: rule, control: id === GRANTED ? undefined : GRANTED, run };
}
