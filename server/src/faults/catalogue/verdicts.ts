// Faults that leave the transport alone and change what the answer says. Only their names and
// levels are here. A dialect that has such a thing says what each means in its own shape.
import type { FaultLevel, FaultNeed } from '#contracts/schemas/faults.js';
import type { ItemFault } from '../define-fault.js';

/** A protobuf message has no way to say these. */
const JSON_ONLY = /^allowed-(?:string|object|null)|^proto-/;

function family(level: FaultLevel, needs: FaultNeed, names: string[]): ItemFault[] {
  return names.map((name) => ({
    kind: 'item',
    name,
    level,
    needs,
    ...(JSON_ONLY.test(name) && { wire: 'http' }),
  }));
}

export const verdictFaults: ItemFault[] = [
  ...family('must', 'verdict', [
    'allowed-string-true',
    'allowed-string-false',
    'allowed-number',
    'allowed-object',
    'allowed-null',
    'allowed-missing',
    'proto-allowed',
    'deny',
    'step-up',
    'step-up-aal3',
  ]),
  ...family('should', 'verdict', [
    'step-up-string',
    'step-up-number',
    'step-up-null',
    'aal-without-step-up',
    'conflicting-envelope',
    'unknown-obligation',
    'step-up-obligation',
  ]),
  ...family('must', 'verdict', ['undefined-result', 'object-denial']),
  ...family('must', 'batch', ['item-error', 'item-missing', 'other-resource']),
  { kind: 'item', name: 'batch-empty', level: 'must', needs: 'batch', actsOnce: true },
  { kind: 'item', name: 'batch-reordered', level: 'benign', needs: 'batch', actsOnce: true },
  ...family('must', 'page', ['broken-next-page']),
];

/** The real answer. As the first fault to match a query, it keeps later rules' faults off it. */
export const NO_FAULT: ItemFault = { kind: 'item', name: 'none', level: 'benign' };

/** For rules to steer with. They damage nothing, so the catalogue does not list them. */
export const steeringFaults: ItemFault[] = [NO_FAULT, ...family('must', 'list', ['empty-list'])];
