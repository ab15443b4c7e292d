// From data to an indexed policy. Nothing here or below needs Node, so it runs in a browser too.
import { InputError } from '#contracts/errors/input-error.js';
import { Policy } from '#contracts/schemas/policy.js';
import {
  findMistakes,
  isRecord,
  type Mistake,
  MOST_MISTAKES,
} from '#contracts/validation/mistakes.js';
import { type Document, refuseIfMistaken } from '#contracts/documents/document.js';
import { demandMemory, namingTooLarge } from '#contracts/documents/memory.js';
import { MistakeList } from '#contracts/documents/mistake-list.js';
import { checkPolicy } from './check-policy.js';
import { compileExpressions } from './check-rules.js';
import { type IndexedPolicy, indexPolicy } from './index-policy.js';
import type { Declarations } from './manifests.js';
import { bytesToIndex } from './policy-size.js';

type AddManifest = (path: string, into: Declarations) => void;

/** For a person's file or text, which is a policy even while there is nothing in it yet. */
export function loadWrittenPolicy(document: Document, addManifest?: AddManifest): IndexedPolicy {
  const policy = loadPolicy({ ...document, value: document.value ?? {} }, addManifest);
  const isEmpty = Object.entries(policy.written).every(
    ([key, value]) => key === '$schema' || value === null,
  );
  if (isEmpty) {
    const message = 'the policy is empty, so every check is denied.';
    policy.warnings.push(...document.describe([{ path: [], message }]));
  }
  return policy;
}

/** Without `addManifest`, a policy that names manifests is refused and no file is touched. */
export function loadPolicy(document: Document, addManifest?: AddManifest): IndexedPolicy {
  namingTooLarge(document.name ?? 'policy', () => demandMemory(bytesToIndex(document.value)));
  const value = withoutAnchorKeys(document.value);
  const mistakes = new MistakeList(findMistakes(Policy, value));
  const warnings = new MistakeList();
  const declared: Declarations = { permissions: new Map(), roles: new Map(), warnings: [] };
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

  const allWarnings = [
    ...(document.hints ?? []),
    ...declared.warnings,
    ...document.describe(warnings.items),
  ];
  const policy = indexPolicy(withDeclarations(value as Policy, declared), allWarnings, expressions);
  policy.warnings.push(...document.describe(conflictsIn(policy)));
  return policy;
}

function conflictsIn({ recorded }: IndexedPolicy): Mistake[] {
  return (recorded?.conflicts ?? []).slice(0, MOST_MISTAKES).map(({ position, earlier }) => ({
    path: ['recorded', position],
    message: `recorded[${earlier}] has the same query and another outcome. The stricter one counts.`,
  }));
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
