// Starts the command line. Its bundle is one script, and each command's compiled code is kept beside
// it, since compiling is a third of a start. Node has such a cache itself only from version 22 on.
import type { Script } from 'node:vm';

// An `import` would also load the parts of these modules that they leave until first use.
const fs = process.getBuiltinModule('node:fs');
const vm = process.getBuiltinModule('node:vm');
const { createRequire } = process.getBuiltinModule('node:module');
const { createHash } = process.getBuiltinModule('node:crypto');

const DIGEST_BYTES = 20;
/** The exit code of a command that could not run. */
const BAD_INPUT = 2;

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

const [command = '', ...args] = process.argv.slice(2);
const bundle = new URL(`bundles/${command === 'serve' ? 'serve' : 'all'}.cjs`, import.meta.url);
const cache = new URL(`bundles/${encodeURIComponent(command)}.cache`, import.meta.url);
// A run that only shows help calls few functions, and V8 compiles each at its first call.
const showsHelp = [command, ...args].some((word) => /^(|help|-h|--help|-V|--version)$/.test(word));
const isCaching = !process.env.NODE_DISABLE_COMPILE_CACHE;

const source = fs.readFileSync(bundle);
const cachedData = isCaching ? readCache(cache, source) : undefined;
const script = new vm.Script(source.toString(), { filename: bundle.href, cachedData });
if (isCaching && !showsHelp && (!cachedData || script.cachedDataRejected))
  process.on('exit', (code) => code !== BAD_INPUT && writeCache(cache, source, script));
const run = script.runInThisContext() as (require: NodeJS.Require, url: string) => void;
run(createRequire(bundle), bundle.href);
