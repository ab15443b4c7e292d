import { createHash } from 'node:crypto';
import { InputError } from '#contracts/errors/input-error.js';
import { Policy } from '#contracts/schemas/policy.js';
import { findMistakes, isRecord } from '#contracts/validation/mistakes.js';
import { type Document, refuseIfMistaken } from '../documents/document.js';
import { MistakeList } from '../documents/mistake-list.js';
import { parseYaml } from '../documents/parse-yaml.js';
import { readText } from '../documents/read-text.js';
import { checkPolicy } from './check-policy.js';
import { compileExpressions } from './check-rules.js';
import { type IndexedPolicy, indexPolicy } from './index-policy.js';
import { type Declarations, manifestPath, noDeclarations, readManifest } from './manifests.js';

export interface PolicyFile {
  policy: IndexedPolicy;
  /** Changes when the text of the file or of one of its manifests does. */
  digest: string;
}

/** `beforeRead` hears of each file that the policy is made of, also when loading then fails. */
export function loadPolicyFile(path: string, beforeRead?: (path: string) => void): PolicyFile {
  const hash = createHash('sha256');
  function read(file: string): string {
    beforeRead?.(file);
    const text = readText(file);
    hash.update(text).update('\0');
    return text;
  }
  const document = parseYaml(read(path), path);
  // A file with nothing in it yet is a policy that denies everything.
  const policy = loadPolicy({ ...document, value: document.value ?? {} }, (written, into) => {
    const file = manifestPath(path, written);
    readManifest(file, into, read(file));
  });
  return { policy, digest: hash.digest('hex') };
}

/** Without `addManifest`, a policy that names manifests is refused and no file is touched. */
export function loadPolicy(
  document: Document,
  addManifest?: (path: string, into: Declarations) => void,
): IndexedPolicy {
  const value = withoutAnchorKeys(document.value);
  const mistakes = new MistakeList(findMistakes(Policy, value));
  const warnings = new MistakeList();
  const declared = noDeclarations();
  const manifestMistakes: string[] = [];

  if (isRecord(value)) {
    const manifests: unknown[] = Array.isArray(value.manifests) ? value.manifests : [];
    if (manifests.length > 0 && !addManifest) {
      const advice = 'List the permissions and roles here instead.';
      mistakes.add(['manifests'], `only a policy file can name manifests. ${advice}`);
    }
    for (const [index, path] of manifests.entries()) {
      try {
        if (typeof path === 'string' && path !== '') addManifest?.(path, declared);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const place = document.describe([{ path: ['manifests', index], message: 'not loaded.' }]);
        manifestMistakes.push(...place, error.message);
      }
    }
    checkPolicy(value, manifestMistakes.length > 0 ? undefined : declared, mistakes, warnings);
  }
  const expressions = compileExpressions(isRecord(value) ? value.rules : [], mistakes);
  const textMistakes = [...document.textMistakes, ...manifestMistakes];
  refuseIfMistaken({ ...document, textMistakes }, mistakes.items);

  const allWarnings = [...declared.warnings, ...document.describe(warnings.items)];
  return indexPolicy(withDeclarations(value as Policy, declared), allWarnings, expressions);
}

/** A top-level key that starts with `x-` is a place to keep YAML anchors, as in a compose file. */
function withoutAnchorKeys(value: unknown): unknown {
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([key]) => !key.startsWith('x-')));
}

function withDeclarations({ manifests, ...policy }: Policy, declared: Declarations): Policy {
  if (!manifests?.length) return policy;
  return {
    ...policy,
    permissions: layOver(declared.permissions, policy.permissions),
    roles: layOver(declared.roles, policy.roles),
  };
}

function layOver<T extends object>(
  base: Map<string, T>,
  written: Record<string, T | null> | null | undefined,
): Record<string, T> {
  for (const [key, entry] of Object.entries(written ?? {})) {
    const fields = Object.entries(entry ?? {}).filter(([, value]) => value !== null);
    base.set(key, { ...base.get(key), ...Object.fromEntries(fields) } as T);
  }
  return Object.fromEntries(base);
}
