// What makes a production manifest valid. The data may have the wrong shape anywhere.
import { Manifest } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import { findMistakes, isRecord, type Mistake, type Path } from '#contracts/validation/mistakes.js';
import { MistakeList, recordsIn } from '#contracts/documents/mistake-list.js';

const APP_TYPES = ['laravel', 'spa', 'mobile', 'service'];
const RISKS = ['low', 'medium', 'high', 'critical'];
const CLIENT_TYPES = ['confidential', 'public'];
const LOOPBACK_HOSTS = ['localhost', '127.0.0.1', '[::1]'];

/** With one of these, not even the permissions and roles can be read. */
export function findShapeMistakes(manifest: unknown): Mistake[] {
  return findMistakes(Manifest, manifest);
}

/** A value that is absent or null takes production's default. */
function checkChoice(found: MistakeList, path: Path, value: unknown, choices: string[]): void {
  if (value == null || choices.some((choice) => choice === value)) return;
  found.add(path, `expected one of ${choices.join(', ')}, got ${quote(value)}.`);
}

function checkApp(found: MistakeList, app: Record<string, unknown>): void {
  if (typeof app.name !== 'string' || app.name.trim() === '') {
    const path = app.name === undefined ? ['app'] : ['app', 'name'];
    found.add(path, 'app.name is required, as a non-empty string.');
  }
  checkChoice(found, ['app', 'type'], app.type, APP_TYPES);
  checkChoice(found, ['app', 'risk_level'], app.risk_level, RISKS);
}

function isSecureRedirect(uri: unknown): boolean {
  if (typeof uri !== 'string' || !/^https?:\/\/[^/]/i.test(uri) || !URL.canParse(uri)) return false;
  const { protocol, hostname } = new URL(uri);
  return protocol === 'https:' || LOOPBACK_HOSTS.includes(hostname);
}

function checkAuth(found: MistakeList, auth: Record<string, unknown>): void {
  checkChoice(found, ['auth', 'client_type'], auth.client_type, CLIENT_TYPES);
  const uris = auth.redirect_uris ?? [];
  if (!Array.isArray(uris)) return found.add(['auth', 'redirect_uris'], 'expected a list.');
  for (const [index, uri] of uris.entries()) {
    const path = ['auth', 'redirect_uris', index];
    if (typeof uri === 'string' && uri.includes('*')) {
      found.add(path, `${quote(uri)} has a wildcard.`);
    } else if (!isSecureRedirect(uri)) {
      found.add(path, `${quote(uri)} is neither https nor http on loopback.`);
    }
  }
}

function checkPermissionsAndRoles(found: MistakeList, manifest: Record<string, unknown>): void {
  const declared = new Set<unknown>();
  for (const [index, { key, risk }] of recordsIn(manifest.permissions)) {
    if (typeof key === 'string' && declared.has(key)) {
      found.add(['permissions', index, 'key'], `${quote(key)} is declared twice.`);
    }
    declared.add(key);
    checkChoice(found, ['permissions', index, 'risk'], risk, RISKS);
  }
  for (const [index, { permissions }] of recordsIn(manifest.roles)) {
    if (!Array.isArray(permissions)) continue;
    for (const [place, key] of permissions.entries()) {
      if (typeof key !== 'string' || declared.has(key)) continue;
      const message = `${quote(key)} is not declared under "permissions".`;
      found.add(['roles', index, 'permissions', place], message);
    }
  }
}

/** What production refuses in a manifest that the emulator can read all the same. */
export function findObjections(manifest: Record<string, unknown>): Mistake[] {
  const found = new MistakeList();
  if (isRecord(manifest.app)) checkApp(found, manifest.app);
  if (isRecord(manifest.auth)) checkAuth(found, manifest.auth);
  checkPermissionsAndRoles(found, manifest);
  return found.items;
}
