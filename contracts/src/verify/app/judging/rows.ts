// Rows that come under a fault although no granted answer has them.
import type { Fact } from './facts.js';
import { Protection } from './protection.js';
import type { Reading } from './reading.js';
import { complains } from './refusals.js';
import { isContested, isEnvelope } from './telling.js';

/** The values in rows that no granted answer has. */
function newRows(reading: Reading, protection: Protection): Fact[] {
  const { grant, grants, granted, echo, isWrite } = protection;
  const varying = new Set(
    granted.flatMap(({ kind, leaf }) => (kind === 'shape' ? leaf?.path : [])),
  );
  const isRow = ({ kind, leaf, place }: Fact): boolean =>
    kind === 'value' && leaf
      ? leaf.isInList && grant.leavesAt(leaf.path).length > 0 && !varying.has(leaf.path)
      : place === 'cell';
  return new Protection([reading], grants, echo, isWrite).facts.filter(isRow);
}

/** For a list of which a part came, and may be shown: the rows that not even a grant shows. */
export function rowsBeyondGrant(reading: Reading, protection: Protection): Fact[] {
  const { grant, telling } = protection;
  if (![...telling].every((fact) => protection.shows(reading, fact))) return [];
  const rows = newRows(reading, protection);
  const cellsIn = ({ blocks }: Reading): number =>
    blocks.filter(({ place }) => place === 'cell').length;
  return reading.format === 'json' || cellsIn(reading) > cellsIn(grant) ? rows : [];
}

/** The denial has no rows, and this has rows that not even the grant has, such as another tenant's. */
export function otherRows(reading: Reading, protection: Protection): Fact[] {
  const { grant, denial } = protection;
  if (!reading.leaves.some(({ isInList }) => isInList) || complains(reading, grant)) return [];
  const rows = newRows(reading, protection).filter(
    (fact) => !isContested(fact, denial) && !isEnvelope(fact) && !protection.echo.covers(fact),
  );
  // One new field may be a status or a message. A record has several.
  return new Set(rows.map(({ leaf }) => leaf?.path)).size > 1 ? rows : [];
}
