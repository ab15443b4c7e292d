// Which cases rest on which feature. Without it a case would fail for no fault of the hooks.
import { ENDLESS_CASES } from '../cases/fault-advice.js';
import { type Case, GRANTED, Skip } from '../runner/case.js';
import { findLacking } from './features.js';
import type { Feature } from './implementation.js';
import type { HooksRig } from './stage.js';

interface Need {
  ids: RegExp;
  reason: string;
  remedy: string;
}

function notSent(ids: RegExp, what: string): Need {
  return { ids, reason: `${what} does not reach the PDP.`, remedy: 'If it is meant to, send it.' };
}

const NEEDS: Record<Feature, Need> = {
  useCan: {
    ids: /\/use-can|change-query$/,
    reason: 'No useCan was given.',
    remedy: 'Give one if a hook can name its own subject.',
  },
  standIn: {
    ids: /\/(rejected-check|throwing-check|rows-client)$/,
    reason: "The hooks call neither the client's check nor its can, so the kit cannot replace it.",
    remedy: 'The fault/ cases make the real client fail.',
  },
  stepUp: {
    ids: /^verdict\/.*step-up/,
    reason: 'This dialect has no step-up.',
    remedy: 'There is nothing to change.',
  },
  timeout: {
    ids: ENDLESS_CASES,
    reason: 'createClient does not read "timeoutMs".',
    remedy: 'Give the client that deadline.',
  },
  organization: notSent(/-organization$/, 'The organization'),
  application: notSent(/-application$/, 'The application'),
  level: notSent(/-aal$/, 'currentAal'),
  subjectType: notSent(/-subject-type$/, "The subject's type"),
  context: notSent(/\/(key-order|different-.*|unsendable-.*)$/, 'The context'),
  conditions: {
    ids: /-(context|extra)$/,
    reason: "The context is not sent where the emulator's conditions read it.",
    remedy: 'If it is meant to be, send it as the context of the request.',
  },
};

/** The same case, skipped if the hooks lack what it rests on. */
export function whereItApplies(wanted: Case<HooksRig>): Case<HooksRig> {
  // Until the control has passed, the hooks may not answer any probe.
  if (wanted.id === GRANTED) return wanted;
  return {
    ...wanted,
    async run(rig) {
      rig.lacking ??= await findLacking(rig);
      const need = [...rig.lacking]
        .map((each) => NEEDS[each])
        .find(({ ids }) => ids.test(wanted.id));
      if (need) throw new Skip(need.reason, need.remedy);
      return wanted.run(rig);
    },
  };
}
