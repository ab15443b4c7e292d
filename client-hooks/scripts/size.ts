// Reports what the built package adds to an app's first load, and fails if it is over budget.
import { fileURLToPath } from 'node:url';
import { BUDGET_BYTES, upFrontSize } from './up-front-size.js';

const directory = fileURLToPath(new URL('..', import.meta.url));
const typical = await upFrontSize(directory, '{ IamClient, IamProvider, usePermission }');
const everything = await upFrontSize(directory, '*');

console.log(
  `IamClient, IamProvider, usePermission: ${typical} bytes gzipped (budget ${BUDGET_BYTES})`,
);
console.log(`Every export: ${everything} bytes gzipped`);
if (typical > BUDGET_BYTES) process.exitCode = 1;
