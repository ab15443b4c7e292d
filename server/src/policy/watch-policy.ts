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

/** Changes when the file does. */
export function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return 'missing';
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

  function reload(listener: PolicyListener): void {
    stamps.clear();
    try {
      const file = loadPolicyFile(path, remember);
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
      const timer = setInterval(() => {
        const current = [...stamps.keys()].map(stampOf).join();
        // Only once the file has been still for a whole poll: half a file can be a valid policy.
        if (current === previous && current !== [...stamps.values()].join()) reload(listener);
        previous = current;
      }, POLL_MS).unref();
      return () => clearInterval(timer);
    },
  };
}
