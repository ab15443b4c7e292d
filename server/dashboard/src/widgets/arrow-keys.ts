import type { KeyboardEvent } from 'react';

const STEPS: Record<string, [rows: number, columns: number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

/** Moves the focus among the buttons of a table's body, which is then one stop for the Tab key. */
export function moveWithArrows(event: KeyboardEvent<HTMLTableSectionElement>): void {
  const step = STEPS[event.key];
  const cell = event.target instanceof Element ? event.target.closest('td') : null;
  const row = cell?.closest('tr');
  if (!step || !cell || !row || event.altKey) return;
  event.preventDefault();
  const next = event.currentTarget.rows[row.sectionRowIndex + step[0]];
  next?.cells[cell.cellIndex + step[1]]?.querySelector('button')?.focus();
}
