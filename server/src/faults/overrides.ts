// A request can ask for its own fault and latency in headers. They take the place of all rules.
import { InputError, within } from '#contracts/errors/input-error.js';
import type { Headers } from '../wire/answer.js';
import { faultNamed } from './catalogue/index.js';
import type { Fault } from './define-fault.js';
import { parseLatency } from './latency.js';
import { itemsOf, type RequestFacts } from './match.js';
import { canTouch, type Fits, Plan } from './plan.js';

export interface Override {
  fault: Fault;
  latencyMs: number;
}

// Keeps a redirect loop going when the rule that began it would not fire again.
const LOOP_MARKER = 'pdp-redirect-loop';

export function withLoopMarker(url: string): string {
  return `${url}${url.includes('?') ? '&' : '?'}${LOOP_MARKER}`;
}

export function overrideOf({
  url,
  headers,
}: {
  url: string;
  headers: Headers;
}): Override | undefined {
  const name = url.endsWith(LOOP_MARKER) ? 'redirect-loop' : headers['x-pdp-fault'];
  const latency = headers['x-pdp-latency'];
  if (name === undefined && latency === undefined) return undefined;
  if (name === '' || latency === '') throw new InputError('An X-Pdp header is empty.');
  return {
    fault: within('X-Pdp-Fault', () => faultNamed(String(name ?? 'none'))),
    latencyMs: within('X-Pdp-Latency', () => parseLatency(latency ?? 0))(Math.random),
  };
}

export function planOverride(
  { fault, latencyMs }: Override,
  request: RequestFacts,
  fits: Fits,
): Plan {
  const plan = new Plan();
  const places = itemsOf(request).flatMap((item, place) => (canTouch(fault, item) ? place : []));
  plan.delay(latencyMs);
  if (fits(fault)) plan.assign(fault, places, true);
  else plan.unfit.add(fault);
  return plan;
}
