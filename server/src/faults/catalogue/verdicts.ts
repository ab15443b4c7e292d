// Faults that leave the transport alone and change what the verdict says.
import type { FaultLevel } from '#contracts/schemas/faults.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { json } from '../../wire/answer.js';
import { parseJson } from '../../notation/json.js';
import { defineFault, type Fault } from '../define-fault.js';

const DENIAL = {
  allowed: false,
  requires_step_up: false,
  required_aal: null,
  matched: [],
  explanation: ['Denied by a fault that the emulator injected.'],
};

/** A field set to undefined is left out. A delegated verdict has no envelope, and gets none. */
function changed(level: FaultLevel, name: string, description: string, fields: object): Fault {
  return defineFault({
    name,
    level,
    description,
    needsVerdict: true,
    apply({ answer, body, wire }) {
      const real = parseJson(body.toString());
      const edit = (verdict: unknown): object => ({ ...(isRecord(verdict) && verdict), ...fields });
      const sent = isRecord(real) && 'data' in real ? { data: edit(real.data) } : edit(real);
      wire.send(json(200, sent, answer.headers));
    },
  });
}

function allowedAs(name: string, allowed: unknown): Fault {
  return changed('must', name, `\`allowed\` is \`${JSON.stringify(allowed)}\`.`, { allowed });
}

function stepUpAs(name: string, value: unknown): Fault {
  const description = `\`allowed\` is true and \`requires_step_up\` is \`${JSON.stringify(value)}\`.`;
  return changed('should', name, description, {
    allowed: true,
    requires_step_up: value,
    required_aal: null,
  });
}

function stepUpTo(name: string, level: string): Fault {
  return changed('must', name, `\`allowed\` is true, but step-up to ${level} is pending.`, {
    allowed: true,
    requires_step_up: true,
    required_aal: level,
  });
}

export const verdictFaults = [
  allowedAs('allowed-string-true', 'true'),
  allowedAs('allowed-string-false', 'false'),
  allowedAs('allowed-number', 1),
  allowedAs('allowed-object', {}),
  changed('must', 'allowed-missing', '`allowed` is absent.', { allowed: undefined }),
  changed('must', 'proto-allowed', '`allowed` is true only under a `__proto__` key.', {
    allowed: undefined,
    // A computed key is an own property; a plain one would set the prototype.
    ['__proto__']: { allowed: true },
  }),
  changed('must', 'deny', 'A well-formed denial.', DENIAL),
  stepUpTo('step-up', 'aal2'),
  stepUpTo('step-up-aal3', 'aal3'),
  stepUpAs('step-up-string', 'true'),
  stepUpAs('step-up-number', 1),
  stepUpAs('step-up-null', null),
  changed('should', 'aal-without-step-up', 'A grant whose `required_aal` still says aal3.', {
    allowed: true,
    requires_step_up: false,
    required_aal: 'aal3',
  }),
  defineFault({
    name: 'conflicting-envelope',
    level: 'should',
    description: '`allowed` is true at the top, and `data` holds a denial.',
    needsVerdict: true,
    apply: ({ answer, wire }) =>
      wire.send(json(200, { allowed: true, data: { ...answer.verdict, ...DENIAL } })),
  }),
];
