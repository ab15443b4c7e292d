// The policy that the OPA, OpenFGA and Cerbos tests share. Ada owns the documents 1 and 3.
import { onTestFinished } from 'vitest';
import { startPdp } from '../src/index.js';
import { emulator } from './emulator.js';

export const DOCUMENTS = {
  permissions: { publish: { requiresStepUp: true } },
  entities: { 'doc:1': { owner: 'ada' }, 'doc:2': { owner: 'bo' }, 'doc:3': { owner: 'ada' } },
  rules: [
    { permissions: ['view'], subject: 'user:*', resource: 'doc:*' },
    { permissions: ['edit', 'publish'], if: 'resource.properties.owner == subject.id' },
  ],
};

/** For each dialect, the emulators that no test is using. They end with the process. */
const idle = {};

/**
 * A start takes longer than most tests, so this is an earlier test's emulator after a reset.
 * With `options`, even empty ones, it is a new one that the test may close.
 */
export async function documents(dialect, options?) {
  if (options) return emulator({ policy: DOCUMENTS, dialect, ...options });
  const pdp = (idle[dialect] ??= []).pop() ?? (await startPdp({ policy: DOCUMENTS, dialect }));
  onTestFinished(async () => {
    await pdp.reset();
    idle[dialect].push(pdp);
  });
  return pdp;
}

/** For `test.each`: an emulator that answers by itself, and one that relays to another. */
export const OWN_AND_RELAYED = [
  ['its own', documents],
  [
    "an upstream's",
    async (dialect) => documents(dialect, { policy: {}, upstream: (await documents(dialect)).url }),
  ],
] as const;

export async function lastEntry(pdp) {
  return (await pdp.journal()).entries.at(-1);
}

export async function warningKinds(pdp) {
  return (await lastEntry(pdp)).warnings.map(({ kind }) => kind);
}
