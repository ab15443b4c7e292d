// Production manifests, read as the permissions and roles that they declare.
import { dirname, isAbsolute, join } from 'node:path';
import type { Static } from '@sinclair/typebox';
import { Manifest, type Permission, type Role } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import { findMistakes } from '#contracts/validation/mistakes.js';
import { nearestName } from '#contracts/validation/nearest-name.js';
import { refuseIfMistaken } from '../documents/document.js';
import { MistakeList } from '../documents/mistake-list.js';
import { parseYaml } from '../documents/parse-yaml.js';
import { readText } from '../documents/read-text.js';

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

/** Adds what the manifest at `path` declares, as `APP:KEY`. */
export function readManifest(path: string, into: Declarations, text = readText(path)): void {
  const document = parseYaml(text, path);
  refuseIfMistaken(document, findMistakes(Manifest, document.value));
  const { app, permissions = [], roles = [] } = document.value as Static<typeof Manifest>;
  const mistakes = new MistakeList();
  const warnings = new MistakeList();

  function declare<T>(
    section: string,
    index: number,
    map: Map<string, T>,
    key: string,
    value: T,
  ): void {
    const name = `${app.key}:${key}`;
    if (map.has(name)) mistakes.add([section, index, 'key'], `${quote(name)} is declared twice.`);
    map.set(name, value);
  }

  permissions.forEach((permission, index) => {
    const declared = permission.requires_step_up ? { requiresStepUp: true } : {};
    declare('permissions', index, into.permissions, permission.key, declared);
    for (const key of Object.keys(permission)) {
      if (key !== 'requires_step_up' && nearestName(key, ['requires_step_up'])) {
        const message = `${quote(key)} is ignored. Did you mean "requires_step_up"?`;
        warnings.add(['permissions', index, key], message);
      }
    }
  });
  roles.forEach(({ key, permissions: held = [] }, index) => {
    const role = { permissions: held.map((permission) => `${app.key}:${permission}`) };
    declare('roles', index, into.roles, key, role);
  });
  refuseIfMistaken(document, mistakes.items);
  into.warnings.push(...document.describe(warnings.items));
}
