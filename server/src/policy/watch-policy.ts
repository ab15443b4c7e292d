import { statSync } from 'node:fs';
import { messageOf } from '#contracts/errors/input-error.js';
import type { IndexedPolicy } from './index-policy.js';
import { loadPolicyFile } from './policy-file.js';

export interface PolicyListener {
  /** `changed` is false when a broken file was put back to what is already loaded. */
  loaded(policy: IndexedPolicy, changed: boolean): void;
  failed(message: string): void;
}

export interface WatchedPolicy {
  first: IndexedPolicy;
  /** Starts watching, and gives the function that stops it. */
  watch(listener: PolicyListener): () => void;
}

const POLL_MS = 100;
/** Saving in place empties a file first, and a busy disk can leave it so for several polls. */
const POLLS_WHILE_EMPTY = 10;

/** Changes when the file does. */
export function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return 'missing';
  }
}

function isEmpty(path: string): boolean {
  try {
    return statSync(path).size === 0;
  } catch {
    return false;
  }
}

/**
 * Loads a policy file, and again whenever it or one of its manifests is saved. It polls, because
 * change events get lost on container mounts, behind symbolic links and when a save is a rename.
 */
export function openPolicyFile(path: string): WatchedPolicy {
  const stamps = new Map<string, string>();
  const remember = (file: string): void => void stamps.set(file, stampOf(file));
  const { policy: first, digest: firstDigest } = loadPolicyFile(path, remember);
  let digest = firstDigest;
  let isBroken = false;

  const currentStamps = (): string => [...stamps.keys()].map(stampOf).join();
  const hasChanged = (): boolean => currentStamps() !== [...stamps.values()].join();

  function reload(listener: PolicyListener): void {
    stamps.clear();
    try {
      const file = loadPolicyFile(path, remember);
      // Another save began while it was read. A later poll takes that one.
      if (hasChanged()) return;
      if (file.digest !== digest || isBroken) listener.loaded(file.policy, file.digest !== digest);
      [digest, isBroken] = [file.digest, false];
    } catch (error) {
      isBroken = true;
      listener.failed(messageOf(error));
    }
  }

  return {
    first,
    watch(listener) {
      // A pipe, as in `serve <(...)`, can be read only once.
      if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return () => {};
      let previous = '';
      let stillPolls = 0;
      const timer = setInterval(() => {
        const current = currentStamps();
        stillPolls = current === previous ? stillPolls + 1 : 0;
        previous = current;
        // Only once the file has been still for a whole poll: half a file can be a valid policy.
        const isStill = stillPolls >= (isEmpty(path) ? POLLS_WHILE_EMPTY : 1);
        if (isStill && hasChanged()) reload(listener);
      }, POLL_MS).unref();
      return () => clearInterval(timer);
    },
  };
}
