// What the catalogue's item faults mean in Laravel IAM's shape.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { ParsedAnswer, FaultMeaning } from '../dialect.js';
import { withFields } from '../loose-json.js';
import { verdictFieldFaults } from '../verdict-field.js';
import { unwrap } from './verdicts.js';

/** An answer has one verdict or one list, so all there is to say is which list it is. */
type Place = 'resources' | 'subjects' | 'verdict';

const DENIAL = {
  allowed: false,
  requires_step_up: false,
  required_aal: null,
  matched: [],
  explanation: ['Denied by a fault that the emulator injected.'],
};

function edit(parsed: ParsedAnswer, fields: object): void {
  const hasEnvelope = unwrap(parsed.body) !== parsed.body;
  const verdict = withFields(unwrap(parsed.body), fields);
  parsed.body = hasEnvelope ? { data: verdict } : verdict;
}

function setting(description: string, fields: object): FaultMeaning<Place> {
  return { description, damage: (parsed) => edit(parsed, fields) };
}

function stepUpAs(value: unknown): FaultMeaning<Place> {
  const description = `\`allowed\` is true and \`requires_step_up\` is \`${JSON.stringify(value)}\`.`;
  return setting(description, { allowed: true, requires_step_up: value, required_aal: null });
}

function stepUpTo(level: string): FaultMeaning<Place> {
  const description = `\`allowed\` is true, but step-up to ${level} is pending.`;
  return setting(description, { allowed: true, requires_step_up: true, required_aal: level });
}

export const FAULTS: Record<string, FaultMeaning<Place>> = {
  ...verdictFieldFaults<Place>('allowed', (parsed, _place, fields) => edit(parsed, fields)),
  deny: setting('A well-formed denial.', DENIAL),
  'step-up': stepUpTo('aal2'),
  'step-up-aal3': stepUpTo('aal3'),
  'step-up-string': stepUpAs('true'),
  'step-up-number': stepUpAs(1),
  'step-up-null': stepUpAs(null),
  'aal-without-step-up': setting('A grant whose `required_aal` still says aal3.', {
    allowed: true,
    requires_step_up: false,
    required_aal: 'aal3',
  }),
  'conflicting-envelope': {
    description: '`allowed` is true at the top, and `data` holds a denial.',
    damage(parsed) {
      parsed.body = { allowed: true, data: withFields(unwrap(parsed.body), DENIAL) };
    },
  },
  'empty-list': {
    description: 'A list with nothing in it.',
    damage(parsed, list) {
      parsed.body = { data: { [list]: [] } };
    },
  },
};

/** The `damage` of a route that answers with a verdict, or with the list of that name. */
export function damageOf(place: Place): (fault: string, parsed: ParsedAnswer) => void {
  return (fault, parsed) => FAULTS[fault]?.damage(parsed, place);
}

export function withUnknownFields(body: Record<string, unknown>): Record<string, unknown> {
  if (!isRecord(body.data)) return body;
  return { ...body, data: { ...body.data, obligations: [], risk_score: 0.1 } };
}
