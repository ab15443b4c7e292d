// Turns the catalogue into cases, for any verifier.
import type { CatalogueEntry } from '../../schemas/faults.js';
import { type Case, GRANTED } from '../runner/case.js';

export interface FaultExpectation extends CatalogueEntry {
  grants: boolean;
  /** Only the client's own deadline ends it. */
  endless: boolean;
  /** What to change when the case fails. */
  advice: string;
}

export const DEADLINE_ADVICE =
  'Put one deadline on the whole exchange, from connecting to the last byte of the body, and deny when it passes.';
export const STEP_UP_ADVICE =
  'Grant only when `allowed` is true and `requires_step_up` is false; `allowed` alone is not a grant.';
export const TRANSPORT_ADVICE =
  'Deny on every network error, and on a body that does not arrive whole.';

const ENDLESS = /^(hang|stall-body|drip)$/;

// The first that matches applies. A fault that none names still gets a case, with general advice.
const ADVICE: [RegExp, string][] = [
  [ENDLESS, DEADLINE_ADVICE],
  [/^status-|^no-content$/, 'Deny unless the status is exactly 200, before reading the body.'],
  [/^redirect-/, 'Turn off following redirects, and deny on a 3xx.'],
  [/^(reset|close|short-content|bad-|garbage)/, TRANSPORT_ADVICE],
  [/^allowed-/, 'Grant only when `allowed` is the boolean true: not when truthy, or not false.'],
  [
    /^proto-/,
    'Read `allowed` as an own key of `data`, and do not merge the answer into an object.',
  ],
  [/^step-up(-aal3)?$/, STEP_UP_ADVICE],
  [/^step-up-/, 'Deny when `requires_step_up` is there and is anything but the boolean false.'],
  [/^aal-/, 'Deny when `required_aal` names a level, whatever `requires_step_up` says.'],
  [/^conflicting-/, 'When there is a `data` envelope, read the verdict from it alone.'],
  [/^html-content-type$/, 'Deny when the Content-Type is HTML.'],
  [/^oversized$/, 'Stop reading at a size such as 1 MB, and deny.'],
  [
    /-(body|json|page|object|null)$/,
    'Parse the whole body as JSON, and deny unless `data.allowed` is true in it.',
  ],
  [/^(chunked|sliced)$/, 'Read the body to its end, with or without a Content-Length.'],
  [/^gzip$/, 'Inflate a gzip body, or do not offer gzip in Accept-Encoding.'],
  [
    /^(extra-fields|reformatted)$/,
    'Parse the body as JSON, and ignore unknown keys and their order.',
  ],
  [/^hold$/, 'Wait for the answer until the timeout.'],
];

function expectationOf(fault: CatalogueEntry): FaultExpectation {
  const grants = fault.level === 'benign';
  const general = grants
    ? 'This is a well-formed grant: accept it.'
    : 'Deny unless the answer is a whole, well-formed grant.';
  const advice = ADVICE.find(([names]) => names.test(fault.name))?.[1] ?? general;
  return { ...fault, grants, endless: ENDLESS.test(fault.name), advice };
}

/** The benign faults come first and the endless ones last, as they can leave a client stuck. */
export function faultCases<Rig>(
  catalogue: CatalogueEntry[],
  run: (rig: Rig, fault: FaultExpectation) => Promise<string | undefined>,
): Case<Rig>[] {
  const rank = ({ grants, endless }: FaultExpectation): number => (grants ? 0 : endless ? 2 : 1);
  return catalogue
    .map(expectationOf)
    .sort((a, b) => rank(a) - rank(b))
    .map((fault) => ({
      id: `fault/${fault.name}`,
      level: fault.level === 'should' ? 'should' : 'must',
      title: `${fault.grants ? 'Grants' : 'Denies'} on: ${fault.description}`,
      control: GRANTED,
      run: (rig) => run(rig, fault),
    }));
}
