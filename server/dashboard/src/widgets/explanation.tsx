import type { ReactElement } from 'react';
import type { Warning } from '#contracts/schemas/control.js';
import { printable } from '#contracts/text/printable.js';
import { Icon } from './icon.js';

interface Props {
  lines: string[];
  warnings: Warning[];
}

/** An explanation can be a real PDP's, and so is not trusted to be a list of strings. */
function textsOf(lines: unknown): string[] {
  return [lines ?? []]
    .flat()
    .map((line) => (typeof line === 'string' ? line : JSON.stringify(line)));
}

export function Explanation({ lines, warnings }: Props): ReactElement {
  return (
    <ul className="explanation">
      {textsOf(lines).map((line, index) => (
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
