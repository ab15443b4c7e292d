import type { ReactElement } from 'react';
import type { DialectName } from '#contracts/schemas/dialects.js';

/** The dialect that the page's examples and list of faults are for. All of them are always served. */
export interface DialectChoice {
  all: DialectName[];
  chosen: DialectName;
  choose(dialect: DialectName): void;
}

interface Props {
  label: string;
  dialects: DialectChoice;
}

export function DialectSelect({ label, dialects: { all, chosen, choose } }: Props): ReactElement {
  return (
    <select
      className="dialect-select"
      aria-label={label}
      title={label}
      value={chosen}
      onChange={({ target }) => choose(all[target.selectedIndex] ?? chosen)}
    >
      {all.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
}
