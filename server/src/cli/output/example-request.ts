// The curl line of the banner: a request in the chosen dialect that the policy grants, if it can.
import { join } from 'node:path';
import { printable } from '#contracts/text/printable.js';
import { curlLine, shellWord } from '#contracts/text/shell.js';
import { exampleQuery } from '../../control/example-query.js';
import { dialectNamed } from '../../dialects/index.js';
import type { RunningEmulator } from '../../emulator/emulator.js';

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
