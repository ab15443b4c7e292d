// Finds what a child has started when it has no process group of its own. A parent's id is no
// guide, since an orphan gets a new parent. A variable in the environment is passed down and stays.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';

interface Listed {
  id: number;
  group: string | undefined;
  environment(): string;
}

/** The name of an environment variable that no other run uses. */
export function newMark(): string {
  return `PDPKIT_RUN_${randomBytes(8).toString('hex').toUpperCase()}`;
}

/** Empty for a process that has gone, or that is another user's. */
function readProc(id: string, file: string): string {
  try {
    return readFileSync(`/proc/${id}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

function listFromProc(): Listed[] {
  const ids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return ids.map((id) => {
    // The line reads "id (name) state parent group", and a name may hold anything.
    const stat = readProc(id, 'stat');
    const [, , group] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return { id: Number(id), group, environment: () => readProc(id, 'environ') };
  });
}

function listFromPs(): Listed[] {
  const flags = ['-A', '-E', '-ww', '-o', 'pid=,pgid=,command='];
  const { stdout } = spawnSync('ps', flags, { encoding: 'latin1', maxBuffer: Infinity });
  return [...(stdout ?? '').matchAll(/^ *(\d+) +(\d+) (.*)/gm)].map(([, id, group, rest = '']) => ({
    id: Number(id),
    group,
    environment: () => rest,
  }));
}

/** Only those in this process's group: a daemon that has left it means to stay. */
export function markedProcesses(mark: string): number[] {
  const all = process.platform === 'linux' ? listFromProc() : listFromPs();
  const ownGroup = all.find(({ id }) => id === process.pid)?.group;
  return all
    .filter(({ group, environment }) => group === ownGroup && environment().includes(`${mark}=`))
    .map(({ id }) => id);
}
