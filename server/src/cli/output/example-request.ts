// The curl line of the banner: a request in the chosen dialect that the policy grants, if it can.
import { join } from 'node:path';
import { printable } from '#contracts/text/printable.js';
import { curlLine, shellWord } from '#contracts/text/shell.js';
import { dialectNamed } from '../../dialects/index.js';
import type { RunningEmulator } from '../../emulator/emulator.js';
import { decide, outcomeOf } from '../../engine/decide.js';
import type { Query } from '../../engine/types.js';
import { parseReference } from '../../notation/reference.js';
import { namesIn } from '../../policy/policy-names.js';
import type { Sandbox } from '../../sandbox/sandbox.js';

type Scope = Partial<Pick<Query, 'organization' | 'application' | 'resource'>>;

function queryOf(subject: string, permission: string, scope: Scope = {}): Query {
  const { organization, application, resource } = scope;
  const unscoped = { relation: undefined, context: {}, currentAal: 'aal1' };
  return {
    subject: parseReference(subject),
    permission,
    organization,
    application,
    resource,
    ...unscoped,
  };
}

function fromGrants({ policy }: Sandbox): Query[] {
  const { grants, roles } = policy.written;
  return (grants ?? []).slice(0, 50).flatMap((grant) => {
    const { subject, role = '', permission } = grant;
    const held = permission ? [permission] : (roles?.[role]?.permissions ?? []).slice(0, 10);
    return held.map((name) => queryOf(subject, name, grant));
  });
}

function fromRules({ policy }: Sandbox): Query[] {
  if (!policy.written.rules?.length) return [];
  const { subjects, permissions } = namesIn(policy);
  const asking = new Set(subjects);
  const others = Object.keys(policy.written.entities ?? {}).filter((key) => !asking.has(key));
  const resources = [...others.slice(0, 3), 'item:1'];
  return [...subjects.slice(0, 3), 'user:ada'].flatMap((subject) =>
    permissions
      .slice(0, 5)
      .flatMap((name) => resources.map((resource) => queryOf(subject, name, { resource }))),
  );
}

function exampleQuery(root: Sandbox): Query {
  const isGranted = (query: Query): boolean =>
    outcomeOf(decide(root, query, Date.now())) === 'granted';
  const granted = fromGrants(root).find(isGranted) ?? fromRules(root).find(isGranted);
  return granted ?? fromGrants(root)[0] ?? queryOf('user:ada', 'app:read');
}

export function exampleCurl({ url, settings, sandboxes }: RunningEmulator): string {
  const { root } = sandboxes;
  const { path, body } = dialectNamed(settings.dialect).example(
    exampleQuery(root),
    root.policy.written,
  );
  const token = settings.verifyTokens || settings.upstream ? 'YOUR_TOKEN' : 'dev';
  const line = curlLine({
    method: 'POST',
    url: url + path,
    headers: { 'Content-Type': 'application/json', Authorization: `Bearer ${token}` },
    body: JSON.stringify(body),
  });
  const trust = settings.tls ? ` --cacert ${shellWord(join(settings.tls, 'cert.pem'))}` : '';
  // With a fixed key, --production would replay the first verdict for ever.
  const key = settings.dialect === 'laravel' ? ' -H "Idempotency-Key: $(date +%s)-$RANDOM"' : '';
  return printable(line + trust) + key;
}
