// Reads a request as production does: strict about two fields, and silent about all the others.
import { fitsInBytes } from '#contracts/text/utf8.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Query } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import type { Reference } from '#contracts/notation/reference.js';

export const NAME_RULE = `a non-empty string of at most ${LIMITS.nameBytes} bytes`;

export function readString(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}

export function readName(value: unknown): string | undefined {
  const text = readString(value);
  return text && fitsInBytes(text, LIMITS.nameBytes) ? text : undefined;
}

export function readSubject(value: unknown): Reference | undefined {
  if (!isRecord(value)) return undefined;
  const id = readName(value.id);
  return id ? { type: typeof value.type === 'string' ? value.type : 'user', id } : undefined;
}

export function readObject(value: unknown): Reference | undefined {
  if (!isRecord(value) || typeof value.type !== 'string') return undefined;
  const id = readString(value.id);
  return id ? { type: value.type, id } : undefined;
}

function readResource(value: unknown): string | undefined {
  if (!isRecord(value)) return readString(value);
  const [type, id] = [readString(value.type), readString(value.id)];
  return id && type ? `${type}:${id}` : id;
}

/** The query, or the name of the first field that production refuses. */
export function readQuery(body: Record<string, unknown>): Query | 'subject' | 'permission' {
  const subject = readSubject(body.subject);
  if (!subject) return 'subject';
  const permission = readName(body.permission);
  if (!permission) return 'permission';
  return {
    subject,
    permission,
    organization: readString(body.organization),
    application: readString(body.application),
    resource: readResource(body.resource),
    relation: readString(body.relation),
    context: isRecord(body.context) ? body.context : {},
    currentAal: readString(body.current_aal) ?? 'aal1',
  };
}
