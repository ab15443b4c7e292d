import type { ReactElement } from 'react';

const DRAWINGS: Record<string, string> = {
  '7': 'M9 13h12v12H9zM21 21l6-9M25 10l4 3M9 15H7a3 3 0 000 7h2M11 13a4 4 0 018 0',
  '8': 'M7 11h14v10a4 4 0 01-4 4h-6a4 4 0 01-4-4zM21 13h2a3.5 3.5 0 010 7h-2M12 5v3M16 5v3',
  '9': 'M12 6h8l4 11H8zM16 17v9M11 26h10M20 17v4',
  archive: 'M6 8h20v5H6zM8 13v12h16V13M13 17h6',
};

export function ItemPicture({ id }: { id: string }): ReactElement {
  return (
    <svg className="picture" viewBox="-6 -6 44 44" aria-hidden="true">
      <path d={DRAWINGS[id]} />
    </svg>
  );
}
