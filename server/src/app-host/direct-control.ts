// `verify app` makes more control calls than it sends requests to the app. Those that each attempt
// needs go straight to the kit's own emulator, which saves a sixth of the kit's work.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Pdp } from '#contracts/control/client.js';
import { copiedDocument } from '#contracts/documents/document.js';
import { replaceFaults } from '../control/fault-routes.js';
import { readJournal } from '../control/journal-routes.js';
import type { Sandbox } from '../sandbox/sandbox.js';

/** Like a call over HTTP, it comes after the requests that have already arrived, and gives a copy. */
async function inTurn<T>(act: () => T): Promise<T> {
  // The event loop reads its sockets between the two.
  await nextTurn();
  await nextTurn();
  return JSON.parse(JSON.stringify(act() ?? null)) as T;
}

/** `overHttp` is a client for `sandbox`, and still does everything else. */
export function withDirectControl(overHttp: Pdp, sandbox: Sandbox): Pdp {
  return {
    ...overHttp,
    journal: (filter = {}) =>
      filter.atLeast ? overHttp.journal(filter) : inTurn(() => readJournal(sandbox, filter)),
    setFaults(faults) {
      const scenario = Array.isArray(faults) ? { faults } : faults;
      return inTurn(() => replaceFaults(sandbox, copiedDocument(scenario)));
    },
    checkpoint: () => inTurn(() => sandbox.checkpoint()),
  };
}
