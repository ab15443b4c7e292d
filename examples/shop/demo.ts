// `npm run demo`: the emulator and the shop, in one process.
import { fileURLToPath } from 'node:url';
import { startPdp } from 'pdpkit';
import { buildPage } from './build.js';
import { portFrom, runUntilStopped } from './server/process.js';
import { startShop } from './server/shop.js';

const policy = fileURLToPath(new URL('../shop.policy.yaml', import.meta.url));
const pageFolder = fileURLToPath(new URL('dist/page', import.meta.url));

/** On the port that was asked for; else on the usual one, or any other if that is taken. */
function startOn<T>(
  port: number | undefined,
  usual: number,
  start: (port: number) => Promise<T>,
): Promise<T> {
  return port === undefined ? start(usual).catch(() => start(0)) : start(port);
}

await runUntilStopped(async () => {
  const [pdpPort, shopPort] = [portFrom('PDPKIT_PORT'), portFrom('PORT')];
  await buildPage(pageFolder);
  // With `verifyAal`, claiming aal2 is not enough: the step-up must really have happened.
  const pdp = await startOn(pdpPort, 4010, (port) => startPdp({ policy, port, verifyAal: true }));
  const shop = await startOn(shopPort, 4000, (port) =>
    startShop({ pdpUrl: pdp.baseUrl, pageFolder, port }),
  );
  console.log(`Shop       ${shop.url}`);
  console.log(`Dashboard  ${pdp.url}/__pdp/`);
  console.log('Edit examples/shop.policy.yaml and it reloads. Ctrl+C stops both.');
});
