import type { ReactElement } from 'react';
import type { Warning } from '#contracts/schemas/control.js';
import { printable } from '#contracts/text/printable.js';
import { Icon } from './icon.js';

interface Props {
  lines: string[];
  warnings: Warning[];
}

export function Explanation({ lines, warnings }: Props): ReactElement {
  return (
    <ul className="explanation">
      {lines.map((line, index) => (
        <li key={index}>{printable(line)}</li>
      ))}
      {warnings.map(({ message }, index) => (
        <li key={`warning ${index}`} className="warning">
          <Icon name="warning" />
          <span>
            <span className="unseen">Warning: </span>
            {printable(message)}
          </span>
        </li>
      ))}
    </ul>
  );
}
