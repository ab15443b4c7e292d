// Production manifests, read as the permissions and roles that they declare.
import { dirname, isAbsolute, join } from 'node:path';
import type { Manifest, Permission, Role } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import type { Mistake } from '#contracts/validation/mistakes.js';
import { nearestName } from '#contracts/validation/nearest-name.js';
import { refuseIfMistaken } from '#contracts/documents/document.js';
import { MistakeList } from '#contracts/documents/mistake-list.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { readText } from '#contracts/documents/read-text.js';
import { findObjections, findShapeMistakes } from './manifest-rules.js';

export interface Declarations {
  permissions: Map<string, Permission>;
  roles: Map<string, Role>;
  warnings: string[];
}

export function noDeclarations(): Declarations {
  return { permissions: new Map(), roles: new Map(), warnings: [] };
}

export function manifestPath(policyPath: string, written: string): string {
  return isAbsolute(written) ? written : join(dirname(policyPath), written);
}

/** The names that an earlier manifest has declared already. */
function findClashes(manifest: Manifest, earlier: Declarations): Mistake[] {
  const clashes = new MistakeList();
  for (const section of ['permissions', 'roles'] as const) {
    for (const [index, { key }] of (manifest[section] ?? []).entries()) {
      const name = `${manifest.app.key}:${key}`;
      if (!earlier[section].has(name)) continue;
      clashes.add([section, index, 'key'], `${quote(name)} is declared twice, in two manifests.`);
    }
  }
  return clashes.items;
}

function findWarnings(manifest: Manifest): Mistake[] {
  const warnings = new MistakeList();
  for (const { path, message } of findObjections(manifest)) {
    warnings.add(path, `${message} Production refuses this manifest.`);
  }
  for (const [index, permission] of (manifest.permissions ?? []).entries()) {
    for (const key of Object.keys(permission)) {
      if (key === 'requires_step_up' || !nearestName(key, ['requires_step_up'])) continue;
      const message = `${quote(key)} is ignored. Did you mean "requires_step_up"?`;
      warnings.add(['permissions', index, key], message);
    }
  }
  return warnings.items;
}

/** Adds what the manifest at `path` declares, as `APP:KEY`. */
export function readManifest(path: string, into: Declarations, text = readText(path)): void {
  const document = parseYaml(text, path);
  refuseIfMistaken(document, findShapeMistakes(document.value));
  const manifest = document.value as Manifest;
  refuseIfMistaken(document, findClashes(manifest, into));

  const nameOf = (key: string): string => `${manifest.app.key}:${key}`;
  for (const { key, requires_step_up } of manifest.permissions ?? []) {
    // A repeated permission needs step-up if any of its entries says so.
    const needsStepUp = requires_step_up || into.permissions.get(nameOf(key))?.requiresStepUp;
    into.permissions.set(nameOf(key), needsStepUp ? { requiresStepUp: true } : {});
  }
  // Of a repeated role, the last entry counts.
  for (const { key, permissions } of manifest.roles ?? []) {
    into.roles.set(nameOf(key), { permissions: (permissions ?? []).map(nameOf) });
  }
  into.warnings.push(...document.describe(findWarnings(manifest)));
}
