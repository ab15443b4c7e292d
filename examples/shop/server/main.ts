// The shop alone, against an emulator that runs elsewhere. build.ts bundles this beside the page.
import { fileURLToPath } from 'node:url';
import { portFrom, runUntilStopped } from './process.js';
import { startShop } from './shop.js';

await runUntilStopped(async () => {
  const { PDP_URL, PDP_BROWSER_URL, HOST } = process.env;
  if (!PDP_URL) throw new Error('Set PDP_URL, such as to http://127.0.0.1:4010/api/iam/v1.');
  const shop = await startShop({
    pdpUrl: PDP_URL,
    browserPdpUrl: PDP_BROWSER_URL || undefined,
    pageFolder: fileURLToPath(new URL('page', import.meta.url)),
    host: HOST || undefined,
    port: portFrom('PORT') ?? 4000,
  });
  console.log(`Shop  ${shop.url}`);
});
