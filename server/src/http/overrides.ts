import { InputError, within } from '#contracts/errors/input-error.js';
import type { Call } from './call.js';
import { faultNamed } from '../faults/catalogue/index.js';
import { parseLatency } from '../faults/latency.js';
import type { Plan } from '../faults/planner.js';

// Keeps a redirect loop going when the rule that began it would not fire again.
const LOOP_MARKER = 'pdp-redirect-loop';

export function withLoopMarker(url: string): string {
  return `${url}${url.includes('?') ? '&' : '?'}${LOOP_MARKER}`;
}

/** The plan that a request asks for itself. It takes the place of all rules. */
export function overrideOf({ headers, request }: Call): Plan | undefined {
  const name = request.url.endsWith(LOOP_MARKER) ? 'redirect-loop' : headers['x-pdp-fault'];
  const latency = headers['x-pdp-latency'];
  if (name === undefined && latency === undefined) return undefined;
  if (name === '' || latency === '') throw new InputError('An X-Pdp header is empty.');
  return {
    fault:
      name === undefined || name === 'none'
        ? undefined
        : within('X-Pdp-Fault', () => faultNamed(String(name))),
    latencyMs: within('X-Pdp-Latency', () => parseLatency(latency ?? 0))(Math.random),
    isCertain: true,
  };
}
