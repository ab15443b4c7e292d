// Starts the command line. The bundle for `serve` is one script, and its compiled form is kept beside
// it, since compiling is a third of its start. Node has such a cache itself only from version 22 on.
import type { Script } from 'node:vm';

// An `import` would also load the parts of these modules that they leave until first use.
const fs = process.getBuiltinModule('node:fs');
const vm = process.getBuiltinModule('node:vm');
const { createRequire } = process.getBuiltinModule('node:module');
const { createHash } = process.getBuiltinModule('node:crypto');

const DIGEST_BYTES = 20;

/** V8 would run a cache that is damaged, or is for another text of the same length. */
function digestOf(source: Buffer, compiled: Buffer): Buffer {
  return createHash('sha1').update(source).update(compiled).digest();
}

function readCache(cache: URL, source: Buffer): Buffer | undefined {
  try {
    const bytes = fs.readFileSync(cache);
    const compiled = bytes.subarray(DIGEST_BYTES);
    return digestOf(source, compiled).equals(bytes.subarray(0, DIGEST_BYTES))
      ? compiled
      : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(cache: URL, source: Buffer, script: Script): void {
  try {
    const compiled = script.createCachedData();
    fs.writeFileSync(cache, Buffer.concat([digestOf(source, compiled), compiled]));
  } catch {
    // The folder is read-only, so each start compiles anew.
  }
}

function serve(): void {
  const file = new URL('serve/main.cjs', import.meta.url);
  const cache = new URL('serve/main.cache', import.meta.url);
  const source = fs.readFileSync(file);
  const isCaching = !process.env.NODE_DISABLE_COMPILE_CACHE;
  const cachedData = isCaching ? readCache(cache, source) : undefined;
  const script = new vm.Script(source.toString(), { filename: file.href, cachedData });
  // At the end, it also has the functions that V8 compiles only when they are first called.
  if (isCaching && (!cachedData || script.cachedDataRejected)) {
    const write = (code: number): void => void (code === 0 && writeCache(cache, source, script));
    // A run that ends by itself, as one with --help does, has called few of them.
    process.on('exit', write).on('beforeExit', () => process.off('exit', write));
  }
  const run = script.runInThisContext() as (require: NodeJS.Require, url: string) => void;
  run(createRequire(file), file.href);
}

if (process.argv[2] === 'serve') serve();
else await import(new URL('all/main.js', import.meta.url).href);
