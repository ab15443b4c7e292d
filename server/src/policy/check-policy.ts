// What the schema cannot say about a policy. The data may have the wrong shape anywhere, since
// these mistakes are reported together with the schema's.
import { quote } from '#contracts/text/printable.js';
import { isRecord, type Path } from '#contracts/validation/mistakes.js';
import { nearestName, suggest } from '#contracts/validation/nearest-name.js';
import { type MistakeList, recordsIn } from '#contracts/documents/mistake-list.js';
import { checkRules } from '../faults/check-rules.js';
import { parseDuration } from '#contracts/notation/duration.js';
import { canonicalJson } from '#contracts/notation/json.js';
import { parseInstant } from '#contracts/notation/instant.js';
import { checkEntityNames, checkRuleGlobs } from './check-rules.js';
import type { Declarations } from './manifests.js';

function keysOf(value: unknown): string[] {
  return isRecord(value) ? Object.keys(value) : [];
}

export function holdsInexactNumber(value: unknown): boolean {
  if (typeof value === 'number') return !(Math.abs(value) <= Number.MAX_SAFE_INTEGER);
  return (
    typeof value === 'object' && value !== null && Object.values(value).some(holdsInexactNumber)
  );
}

/** `declared` is undefined when a manifest could not be read, and so no name is known to be wrong. */
export function checkPolicy(
  policy: Record<string, unknown>,
  declared: Declarations | undefined,
  mistakes: MistakeList,
  warnings: MistakeList,
): void {
  const roles = new Set([...keysOf(policy.roles), ...(declared?.roles.keys() ?? [])]);
  const permissions = new Set([
    ...keysOf(policy.permissions),
    ...(declared?.permissions.keys() ?? []),
  ]);
  const warned = new Set<string>();

  function checkPermission(path: Path, name: unknown): void {
    if (typeof name !== 'string' || permissions.has(name) || warned.has(name)) return;
    warned.add(name);
    warnings.add(path, () => {
      const nearest = nearestName(name, permissions);
      const advice = nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
      return `${quote(name)} is not declared under "permissions".${advice}`;
    });
  }

  function instantAt(path: Path, text: unknown): number | undefined {
    return typeof text === 'string' ? mistakes.attempt(path, () => parseInstant(text)) : undefined;
  }

  function checkConditions(path: Path, when: unknown): void {
    if (!holdsInexactNumber(when)) return;
    mistakes.add(
      path,
      '.inf, .nan and numbers beyond 2^53 cannot be compared exactly. Use a string for a long id.',
    );
  }

  /** Names are compared byte for byte, as in production, so one that only looks right never matches. */
  function checkSpelling(section: string, index: string | number, entry: object): void {
    for (const [field, name] of Object.entries(entry)) {
      if (typeof name !== 'string' || !/[^!-~]/.test(name)) continue;
      if (name === name.normalize() && !/^\s|\s$|:\s|\p{Cf}/u.test(name)) continue;
      const message = 'has a stray space, an invisible character or a separate accent';
      warnings.add([section, index, field], `${quote(name)} ${message}, and may never match.`);
    }
  }

  for (const [key, role] of recordsIn(policy.roles)) {
    if (!Array.isArray(role.permissions)) continue;
    if (declared?.roles.has(String(key))) {
      mistakes.add(['roles', key], 'a manifest already lists the permissions of this role.');
    }
    role.permissions.forEach((name, i) => checkPermission(['roles', key, 'permissions', i], name));
  }

  for (const [index, grant] of recordsIn(policy.grants)) {
    const { role, permission } = grant;
    if ((role === undefined) === (permission === undefined)) {
      const found = role === undefined ? 'neither' : 'both';
      mistakes.add(['grants', index], `expected either "role" or "permission", got ${found}.`);
    }
    if (declared && typeof role === 'string' && role !== '' && !roles.has(role)) {
      mistakes.add(['grants', index, 'role'], () => {
        const advice = suggest(role, [...roles]) || ' Declare it under "roles".';
        return `unknown role ${quote(role)}.${advice}`;
      });
    }
    checkPermission(['grants', index, 'permission'], permission);
    checkSpelling('grants', index, grant);
    checkConditions(['grants', index, 'when'], grant.when);
    const from = instantAt(['grants', index, 'validFrom'], grant.validFrom);
    const until = instantAt(['grants', index, 'validUntil'], grant.validUntil);
    if (from !== undefined && until !== undefined && until < from) {
      warnings.add(['grants', index, 'validUntil'], 'is before validFrom, so this never applies.');
    }
  }

  for (const [index, tuple] of recordsIn(policy.relations)) {
    checkConditions(['relations', index, 'when'], tuple.when);
    checkSpelling('relations', index, tuple);
  }

  checkEntityNames(policy.entities, mistakes);
  for (const [key, properties] of recordsIn(policy.entities)) {
    checkConditions(['entities', key], properties);
  }
  checkRuleGlobs(policy.rules, mistakes, warnings);
  for (const [index, rule] of recordsIn(policy.rules)) {
    checkSpelling('rules', index, { subject: rule.subject, resource: rule.resource });
  }

  for (const [id, { secret, nextSecret, publicKey }] of recordsIn(policy.clients)) {
    if (secret !== undefined || (publicKey !== undefined && nextSecret === undefined)) continue;
    const wanted =
      nextSecret === undefined ? '"secret" or "publicKey"' : '"secret" beside "nextSecret"';
    mistakes.add(['clients', id], `missing key ${wanted}.`);
  }

  const agents = new Set(keysOf(policy.agents));
  for (const [id, { agent, validUntil }] of recordsIn(policy.delegations)) {
    instantAt(['delegations', id, 'validUntil'], validUntil);
    if (
      typeof agent === 'string' &&
      !agents.has(agent) &&
      !agents.has(agent.slice('agent:'.length))
    ) {
      warnings.add(['delegations', id, 'agent'], `${quote(agent)} is not listed under "agents".`);
    }
  }

  for (const [index, shape] of recordsIn(isRecord(policy.opa) ? policy.opa.results : undefined)) {
    const path = ['opa', 'results', index];
    const { granted, denied } = shape;
    if (granted === undefined && denied === undefined) {
      mistakes.add(path, 'missing key "granted" or "denied".');
    } else if (
      granted !== undefined &&
      denied !== undefined &&
      canonicalJson(granted) === canonicalJson(denied)
    ) {
      mistakes.add(path, '"granted" and "denied" are the same, so no app could tell them apart.');
    }
    if (typeof shape.path === 'string' && /^\/.|^data\./.test(shape.path)) {
      mistakes.add([...path, 'path'], 'write what follows /v1/data/, such as "authz/allow".');
    }
    checkConditions(path, [granted, denied]);
  }

  const lasts = isRecord(policy.stepUp) ? policy.stepUp.lasts : undefined;
  if (lasts !== undefined) mistakes.attempt(['stepUp', 'lasts'], () => parseDuration(lasts));
  checkRules(policy.faults, ['faults'], mistakes);
}
