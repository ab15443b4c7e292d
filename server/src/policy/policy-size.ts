// How much memory checking and indexing a policy takes. The figures were measured on 64-bit Node
// for the worst shape of each section, and rounded up.
import { isRecord } from '#contracts/validation/mistakes.js';
import { LIMITS } from '../limits/limits.js';
import { countWildcards } from './rule-index.js';

const LIST_ENTRY = 900;
const NAMED_ENTRY = 400;
const LISTED_PERMISSION = 400;
/** The index keeps each recorded query as JSON, with its names a second time. */
const CHARACTER_OF_A_QUERY = 8;
const WILDCARD = 1500;
const CHARACTER_OF_CEL = 800;

/** The data has not been checked yet, and may have the wrong shape anywhere. */
export function bytesToIndex(policy: unknown): number {
  if (!isRecord(policy)) return 0;
  let bytes = bytesToCompile(policy.rules) + textLengthOf(policy.recorded) * CHARACTER_OF_A_QUERY;
  for (const key of Object.keys(policy)) {
    const section = key.startsWith('x-') ? undefined : policy[key];
    const entries = entriesOf(section);
    bytes += NAMED_ENTRY + entries.length * (Array.isArray(section) ? LIST_ENTRY : NAMED_ENTRY);
    for (const entry of entries) {
      if (isRecord(entry)) bytes += entriesOf(entry.permissions).length * LISTED_PERMISSION;
    }
  }
  return bytes;
}

function bytesToCompile(rules: unknown): number {
  let characters = 0;
  let wildcards = 0;
  for (const rule of entriesOf(rules)) {
    if (!isRecord(rule)) continue;
    if (typeof rule.if === 'string') characters += rule.if.length;
    for (const glob of [rule.subject, rule.resource, ...entriesOf(rule.permissions)]) {
      if (typeof glob === 'string') wildcards += countWildcards(glob);
    }
  }
  return (
    Math.min(characters, LIMITS.expressionsSize) * CHARACTER_OF_CEL +
    Math.min(wildcards, LIMITS.ruleWildcards) * WILDCARD
  );
}

/** Roughly the length of the value as JSON. */
function textLengthOf(value: unknown): number {
  if (typeof value === 'string') return value.length + 3;
  let length = 4;
  if (isRecord(value)) for (const key of Object.keys(value)) length += key.length;
  for (const entry of entriesOf(value)) length += textLengthOf(entry);
  return length;
}

function entriesOf(section: unknown): unknown[] {
  if (Array.isArray(section)) return section;
  return isRecord(section) ? Object.values(section) : [];
}
