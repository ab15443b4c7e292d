import type { ReactElement } from 'react';
import type { Outcome } from '#contracts/schemas/faults.js';
import { Icon, type IconName } from './icon.js';

export const OUTCOME_ORDER: Outcome[] = ['granted', 'step-up', 'denied'];

export const OUTCOMES: Record<Outcome, { label: string; icon: IconName }> = {
  granted: { label: 'Granted', icon: 'check' },
  'step-up': { label: 'Step-up', icon: 'lock' },
  denied: { label: 'Denied', icon: 'cross' },
};

export function OutcomeBadge({ outcome }: { outcome: Outcome }): ReactElement {
  const { label, icon } = OUTCOMES[outcome];
  return (
    <span className={`badge ${outcome}`}>
      <Icon name={icon} />
      {label}
    </span>
  );
}
