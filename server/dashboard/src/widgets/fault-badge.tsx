import type { ReactElement } from 'react';
import { Icon } from './icon.js';

export function FaultBadge({ name }: { name: string }): ReactElement {
  return (
    <span className="badge faulted" title={name}>
      <Icon name="bolt" />
      <span>{name}</span>
    </span>
  );
}
