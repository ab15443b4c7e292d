import { InputError } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { defaultPolicyPath } from '../../policy/default-policy.js';
import type { CommandDefinition } from '../flags/command-definition.js';
import { addAppOptions, type AppFlags } from './app-flags.js';
import { addRunOptions, refuseBesideUrl, repeatable } from './flags.js';
import { runAndReport, withEmulator } from './run.js';

interface GateFlags extends AppFlags {
  policy?: string;
  request?: string;
  header?: string[];
  data?: string;
}

function readHeaders(lines: string[] = []): Record<string, string> {
  const headers = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(':');
    if (colon < 1) throw new InputError(`-H: expected "Name: value", got ${quote(line)}.`);
    const name = line.slice(0, colon).trim().toLowerCase();
    const values = [headers.get(name) ?? [], line.slice(colon + 1).trim()].flat();
    headers.set(name, values.join(name === 'cookie' ? '; ' : ', '));
  }
  return Object.fromEntries(headers);
}

export const defineGate: CommandDefinition = (verify, app) => {
  const command = verify
    .command('gate')
    .description('test one protected route of an app, under each fault')
    .usage('<route> [options] [-- <app...>]')
    .argument('<route>', 'the URL of a route that the policy grants to the request')
    .option('--policy <file>', 'a policy file (default: ./pdp.yaml, or else a demo policy)')
    .option('-X, --request <method>', 'the method (default: GET, or POST with a body)')
    .option('-H, --header <header>', 'a header, as "Name: value"; repeatable', repeatable)
    .option('-d, --data <body>', 'the body');

  addRunOptions(addAppOptions(command)).action((route: string, flags: GateFlags) => {
    refuseBesideUrl(command, ['policy', 'port']);
    const startsApp = app.length > 0;
    const { policy = defaultPolicyPath(), port = startsApp ? 0 : 4010 } = flags;
    const gate = {
      route,
      dialect: flags.dialect,
      command: startsApp ? app : undefined,
      method: flags.request,
      headers: readHeaders(flags.header),
      body: flags.data,
      timeoutMs: flags.timeout,
      startTimeoutMs: flags.startTimeout,
    };
    return runAndReport(command, async (options) => {
      const { verifyGate } = await import('#contracts/verify/gate/verify-gate.js');
      return withEmulator(command, { policy, port }, (url, certificate) =>
        verifyGate({ ...options, ...gate, url, certificate }),
      );
    });
  });
};
