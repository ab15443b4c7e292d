import type { ReactElement } from 'react';
import { Icon } from './icon.js';

/** Why something that the user just did was not accepted. Nothing, if `reason` is empty. */
export function Refusal({ reason }: { reason: string }): ReactElement | null {
  if (!reason) return null;
  return (
    <p className="refusal" role="alert">
      <Icon name="warning" />
      <span>{reason}</span>
    </p>
  );
}
