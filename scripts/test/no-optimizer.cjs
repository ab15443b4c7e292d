// Is loaded into each Node process that a test starts. Most live for a second, and V8 would spend a
// seventh of that on optimizing code that is about to end, above all the HTTP parser of `fetch`.
const channels = process.getBuiltinModule('node:diagnostics_channel');

const FLAGS = ['opt', 'wasm-tier-up', 'wasm-dynamic-tiering'];

function setFlags(prefix) {
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  for (const flag of FLAGS) setFlagsFromString(prefix + flag);
}

function turnOff() {
  channels.unsubscribe('net.client.socket', turnOff);
  setFlags('--no-');
  process.prependListener('exit', () => setFlags('--'));
}

// V8 takes a compile cache only with the flags that it was written with. So they change after Node
// and the command line have read theirs, and change back before the command line writes one.
if (/cli.main\.js$/.test(process.argv[1])) channels.subscribe('net.client.socket', turnOff);
else setImmediate(turnOff).unref();
