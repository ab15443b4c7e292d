// Which fields of some JSON data are secret as a whole, going by their names.
import { isRecord } from '../validation/mistakes.js';
import { namesASecret } from './names.js';

export interface Field {
  /** Its key, or what a field beside it calls it, as in `{name: "api_key", value: "..."}`. */
  name: string;
  isSecret: boolean;
}

/** In data these are mostly labels, such as a project's key or a country's code. */
const LABEL = /^(key|code)$/i;
const GENERATED_CODE = /^(?=.*\d)[A-Za-z\d]{6,}$/;
/** Such as `max_tokens`. */
const COUNT = /tokens$/i;
/** A mapping of this name describes the user, and its own keys say which of it is secret. */
const DESCRIPTION = /^(o?auth|authentication|session|mfa|key)$/i;

export function isSecretField(name: string, value: unknown): boolean {
  if (isRecord(value)) return namesASecret(name) && !DESCRIPTION.test(name);
  if (COUNT.test(name) && /^\d{1,7}$/.test(String(value))) return false;
  return LABEL.test(name) ? GENERATED_CODE.test(String(value)) : namesASecret(name);
}

/** All that lies under a secret field, such as `credentials`, is secret too. */
function fieldOf(record: Record<string, unknown>, key: string, outer?: Field): Field {
  const label = /^values?$/i.test(key)
    ? (record.name ?? record.Name ?? record.key ?? record.Key)
    : undefined;
  const name = typeof label === 'string' ? label : key;
  return { name, isSecret: Boolean(outer?.isSecret) || isSecretField(name, record[key]) };
}

/** A copy in which `change` has replaced each value that is not a list or a mapping. */
export function mapFields(
  value: unknown,
  change: (value: unknown, field: Field) => unknown,
  field: Field = { name: '', isSecret: false },
): unknown {
  if (Array.isArray(value)) return value.map((item) => mapFields(item, change, field));
  if (!isRecord(value)) return change(value, field);
  return Object.fromEntries(
    Object.keys(value).map((key) => [
      key,
      mapFields(value[key], change, fieldOf(value, key, field)),
    ]),
  );
}
