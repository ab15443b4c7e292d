import { CONTROL_BASE } from '#contracts/schemas/control.js';
import { baseUrlOf } from '#contracts/schemas/dialects.js';
import { printable } from '#contracts/text/printable.js';
import { DEMO_SOURCE, type RunningEmulator } from '../../emulator/emulator.js';
import { enforced } from '../../settings/settings.js';
import { exampleCurl } from './example-request.js';
import type { Log } from './log.js';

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
  const baseUrl = baseUrlOf(url, settings.dialect);
  const controlToken = showToken ? settings.controlToken : undefined;
  const advice = source === DEMO_SOURCE ? ' ("pdpkit init" starts your own)' : ' (reloads on save)';
  const rows = [
    settings.upstream ? ['Upstream', settings.upstream.baseUrl] : ['Policy', source + advice],
    ['Dialect', settings.dialect],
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
    ...(showCurl ? ['', 'Try it:', `  ${exampleCurl(emulator)}`, ''] : []),
  ]);
  for (const warning of policy.warnings) log.warn('policy', warning);
}
