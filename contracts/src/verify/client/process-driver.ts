import { type Child, startChild } from '../children/child.js';
import { OutputTail } from '../children/output-tail.js';
import type { Driver, Reply } from './driver.js';
import { LineSplitter, readReply } from './driver-lines.js';

/** Throws if an exit before any answer means that the driver cannot be run at all. */
export type StartCheck = (code: number, output: string[]) => void;

/** A driver in a process of its own, started when it is first asked. */
export function processDriver(command: string[], checkStart: StartCheck): Driver {
  const tail = new OutputTail();
  let current: { child: Child; lines: LineSplitter } | undefined;
  let waiting: ((reply: Reply) => void) | undefined;
  let id = 0;
  let isWarm = false;
  let hasAnswered = false;

  function onLine(line: string): void {
    const reply = waiting && readReply(line, id);
    if (!reply) return tail.add(`${line}\n`);
    isWarm = hasAnswered = true;
    waiting?.(reply);
    waiting = undefined;
  }

  async function start(): Promise<NonNullable<typeof current>> {
    const child = await startChild(command, { stdio: 'pipe' });
    const lines = new LineSplitter(onLine);
    child.process.stdout?.on('data', (chunk: Buffer) => lines.push(chunk));
    child.process.stdout?.on('end', () => lines.flush());
    child.process.stderr?.setEncoding('utf8').on('data', (text: string) => tail.add(text));
    return { child, lines };
  }

  return {
    get isWarm() {
      return isWarm;
    },
    async ask(line) {
      // What a driver printed as it died between two questions explains the next failure.
      if (current?.child.process.exitCode == null) tail.clear();
      const { child } = (current ??= await start());
      id += 1;
      const answered = new Promise<Reply>((resolve) => (waiting = resolve));
      child.process.stdin?.write(`${JSON.stringify({ id, ...line })}\n`);
      const first = await Promise.race([answered, child.ended]);
      if (typeof first !== 'number') return first;
      if (!hasAnswered && child === current?.child) checkStart(first, tail.lines());
      return { kind: 'ended', problem: `The driver exited with code ${first} before it answered.` };
    },
    output() {
      const unfinished = current?.lines.unfinished().slice(-200);
      return [...tail.lines(), ...(unfinished ? [`| ${unfinished} (no line break yet)`] : [])];
    },
    async stop() {
      const stopping = current;
      current = waiting = undefined;
      isWarm = false;
      await stopping?.child.stop();
    },
  };
}
