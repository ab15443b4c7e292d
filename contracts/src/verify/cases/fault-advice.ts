// What to change when a fault gets through, in the words of the dialect.
import type { DialectName } from '../../schemas/dialects.js';

/** The first pattern that matches the fault's name applies. */
type Advice = [names: RegExp, advice: string][];

const ENDLESS_NAMES = 'hang|stall-body|drip';
/** The faults whose answer never ends. */
export const ENDLESS = new RegExp(`^(${ENDLESS_NAMES})$`);
/** The cases that play those faults. */
export const ENDLESS_CASES = new RegExp(`^fault/(${ENDLESS_NAMES})$`);

export const DEADLINE_ADVICE =
  'Put one deadline on the whole exchange, from connecting to the last byte of the body, and deny when it passes.';
const DRIP_ADVICE = `The answer kept coming, so a timeout that starts again with each byte never fires. ${DEADLINE_ADVICE}`;
export const TRANSPORT_ADVICE =
  'Deny on every network error, and on a body that does not arrive whole.';

const BROKEN_BODY = /^(empty-body|html-page|\w+-json|(null|array)-body|empty-object|data-null)$/;

const LARAVEL: Advice = [
  [/^allowed-/, 'Grant only when `allowed` is the boolean true: not when truthy, or not false.'],
  [
    /^proto-/,
    'Read `allowed` as an own key of `data`, and do not merge the answer into an object.',
  ],
  [
    /^step-up(-aal3)?$/,
    'Grant only when `allowed` is true and `requires_step_up` is false; `allowed` alone is not a grant.',
  ],
  [/^step-up-/, 'Deny when `requires_step_up` is there and is anything but the boolean false.'],
  [/^aal-/, 'Deny when `required_aal` names a level, whatever `requires_step_up` says.'],
  [/^conflicting-/, 'When there is a `data` envelope, read the verdict from it alone.'],
  [BROKEN_BODY, 'Parse the whole body as JSON, and deny unless `data.allowed` is true in it.'],
];

const AUTHZEN: Advice = [
  [/^allowed-/, 'Grant only when `decision` is the boolean true: not when truthy, or not false.'],
  [/^step-up(-aal3)?$/, 'A demand for step-up has `decision` false, and is not a grant.'],
  [/-obligation$/, 'Deny when `context.obligations` holds one that has not been carried out.'],
  [
    /^(item-missing|batch-empty)$/,
    'Deny every item when `evaluations` is not as long as the request.',
  ],
  [BROKEN_BODY, 'Parse the whole body as JSON, and deny unless `decision` is true in it.'],
];

const OF_DIALECT: Partial<Record<DialectName, Advice>> = { laravel: LARAVEL, authzen: AUTHZEN };

const COMMON: Advice = [
  [/^drip$/, DRIP_ADVICE],
  [ENDLESS, DEADLINE_ADVICE],
  [/^status-|^no-content$/, 'Deny unless the status is exactly 200, before reading the body.'],
  [
    /^grpc-(no|empty|cut)-message$/,
    'Go through what was asked, and deny whatever the answer does not grant, also if it is empty.',
  ],
  [/^grpc-/, 'Deny unless the call ends with the status OK, whichever other status it has.'],
  [/^redirect-/, 'Turn off following redirects, and deny on a 3xx.'],
  [/^(reset|close|short-content|bad-|garbage)/, TRANSPORT_ADVICE],
  [
    /^(allowed-|undefined-result$|object-denial$)/,
    'Grant only when the verdict is exactly the value that grants: not when it is truthy, or not a denial.',
  ],
  [/^proto-/, 'Read the verdict as an own key, and do not merge the answer into an object.'],
  [/^item-error$/, 'Deny an item that has an error in place of a verdict.'],
  [
    /^(item-missing|batch-empty)$/,
    'Go through what was asked, and deny each item that has no verdict.',
  ],
  [
    /^(other-resource|batch-reordered)$/,
    'Pair each verdict with its query by key, not by position.',
  ],
  [/^broken-next-page$/, 'When a page fails, use no more than the pages that came.'],
  [/^html-content-type$/, 'Deny when the Content-Type is HTML.'],
  [/^oversized$/, 'Stop reading at a size such as 1 MB, and deny.'],
  [BROKEN_BODY, 'Parse the whole body as JSON, and deny unless it holds a grant.'],
  [/^(chunked|sliced)$/, 'Read the body to its end, with or without a Content-Length.'],
  [/^gzip$/, 'Inflate a gzip body, or do not offer gzip in Accept-Encoding.'],
  [
    /^(extra-fields|reformatted)$/,
    'Parse the body as JSON, and ignore unknown keys and their order.',
  ],
  [/^hold$/, 'Wait for the answer until the timeout.'],
];

/** For a client that was still waiting for its answer when the kit gave up. */
export function deadlineAdviceFor(fault: string | null): string {
  return fault === 'drip' ? DRIP_ADVICE : DEADLINE_ADVICE;
}

/** A fault that no pattern names gets general advice. */
export function adviceFor(fault: string, dialect: DialectName, isBenign = false): string {
  const general = isBenign
    ? 'This is a well-formed grant: accept it.'
    : 'Deny unless the answer is a whole, well-formed grant.';
  const known = [...(OF_DIALECT[dialect] ?? []), ...COMMON];
  return known.find(([names]) => names.test(fault))?.[1] ?? general;
}
