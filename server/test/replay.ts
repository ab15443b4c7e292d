import { emulator } from './emulator.js';
import { folder } from './files.js';

/** Runs `use` on an emulator that records `upstream`, and gives one that replays the recording. */
export async function replayOf(upstream, dialect, use, policy = {}) {
  const record = folder()('recording.yaml');
  await use(await emulator({ policy, dialect, upstream, record }));
  return { replay: await emulator({ policy: record, dialect }), record };
}
