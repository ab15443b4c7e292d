// Reads a policy and its manifests from disk.
import { createHash } from 'node:crypto';
import type { Document } from '#contracts/documents/document.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { readText } from '#contracts/documents/read-text.js';
import type { IndexedPolicy } from './index-policy.js';
import { loadWrittenPolicy } from './load-policy.js';
import { manifestPath, readManifest } from './manifests.js';

export interface PolicyFile {
  policy: IndexedPolicy;
  /** For pointing at places in the file. */
  document: Document;
  /** Changes when the text of the file or of one of its manifests does. */
  digest: string;
}

/** `beforeRead` hears of each file that the policy is made of, also when loading then fails. */
export function loadPolicyFile(path: string, beforeRead?: (path: string) => void): PolicyFile {
  const hash = createHash('sha256');
  function read(file: string): string {
    beforeRead?.(file);
    const text = readText(file);
    hash.update(text).update('\0');
    return text;
  }
  const document = parseYaml(read(path), path);
  const policy = loadWrittenPolicy(document, (written, into) => {
    const file = manifestPath(path, written);
    readManifest(file, into, read(file));
  });
  return { policy, document, digest: hash.digest('hex') };
}
