import { CONTROL_BASE } from '#contracts/schemas/control.js';
import { API_BASE } from '#contracts/schemas/laravel.js';
import { curlLine } from '#contracts/text/shell.js';
import { printable } from '#contracts/text/printable.js';
import { readQuery } from '../../dialects/laravel/read-query.js';
import type { Sandbox } from '../../sandbox/sandbox.js';
import { DEMO_SOURCE, type RunningEmulator } from '../../emulator/emulator.js';
import { decide, outcomeOf } from '../../engine/decide.js';
import { parseReference } from '../../notation/reference.js';
import { enforced } from '../../settings/settings.js';
import type { Log } from './log.js';

/** A request that the policy grants, if one of its first grants gives one. */
function sampleRequest(root: Sandbox): object {
  const { grants, roles } = root.policy.written;
  const samples = (grants ?? []).slice(0, 50).flatMap((grant) => {
    const { subject, role = '', permission, organization, application, resource } = grant;
    const held = permission ? [permission] : (roles?.[role]?.permissions ?? []).slice(0, 10);
    const scope = { organization, application, resource };
    return held.map((name) => ({ subject: parseReference(subject), permission: name, ...scope }));
  });
  const granted = samples.find((sample) => {
    const query = readQuery(sample);
    return typeof query !== 'string' && outcomeOf(decide(root, query, Date.now())) === 'granted';
  });
  return granted ?? samples[0] ?? { subject: { type: 'user', id: 'ada' }, permission: 'app:read' };
}

function sampleCurl({ url, settings, sandboxes }: RunningEmulator): string {
  const line = curlLine({
    method: 'POST',
    url: `${url}${API_BASE}/decisions/check`,
    headers: {
      'Content-Type': 'application/json',
      Authorization:
        settings.verifyTokens || settings.upstream ? 'Bearer YOUR_TOKEN' : 'Bearer dev',
    },
    body: JSON.stringify(sampleRequest(sandboxes.root)),
  });
  // With a fixed key, --production would replay the first verdict for ever.
  return `${printable(line)} -H "Idempotency-Key: $(date +%s)-$RANDOM"`;
}

/** Prints the first lines of a run. `exec` has no use for a curl line. */
export function announce(
  emulator: RunningEmulator,
  log: Log,
  { showToken, showCurl }: { showToken: boolean; showCurl: boolean },
): void {
  const { url, settings, sandboxes } = emulator;
  const { source, faults, stepUp, policy } = sandboxes.root;
  const { seed, faults: rules } = faults.active;
  const { bold, dim } = log.colours;
  const baseUrl = url + API_BASE;
  const controlToken = showToken ? settings.controlToken : undefined;
  const advice = source === DEMO_SOURCE ? ' ("pdpkit init" starts your own)' : ' (reloads on save)';
  const rows = [
    settings.upstream ? ['Upstream', settings.upstream.baseUrl] : ['Policy', source + advice],
    ['Dashboard', `${url}${CONTROL_BASE}/`],
    ['Control token', controlToken],
    ['Enforcing', enforced(settings).join(', ')],
    ['Step-up', stepUp.join(', ')],
    ...rules.slice(0, 10).map((rule) => ['Fault rule', JSON.stringify(rule)]),
    ['Seed', String(seed)],
  ];
  log.print('ready', { url, baseUrl, seed, controlToken }, () => [
    `pdpkit is serving ${bold(baseUrl)}`,
    ...rows.flatMap(([label = '', value]) =>
      value ? `  ${dim(label.padEnd(14))}${printable(value)}` : [],
    ),
    ...(showCurl ? ['', 'Try it:', `  ${sampleCurl(emulator)}`, ''] : []),
  ]);
  for (const warning of policy.warnings) log.warn('policy', warning);
}
