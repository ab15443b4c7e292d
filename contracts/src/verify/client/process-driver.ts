import { trustingEnvironment } from '../../processes/trust.js';
import { type Child, startChild } from '../children/child.js';
import { OutputTail } from '../children/output-tail.js';
import type { Driver, Reply } from './driver.js';
import { LineSplitter, readReply } from './driver-lines.js';

/** Throws if an exit before any answer means that the driver cannot be run at all. */
export type StartCheck = (code: number, output: string[]) => void;

export interface ProcessOptions {
  checkStart: StartCheck;
  isConcurrent: boolean;
  /** The emulator's, if it serves HTTPS. */
  certificate?: string | undefined;
}

interface Running {
  child: Child;
  lines: LineSplitter;
}

/** A driver in a process of its own, started when it is first asked. */
export function processDriver(
  command: string[],
  { checkStart, isConcurrent, certificate }: ProcessOptions,
): Driver {
  const tail = new OutputTail();
  /** The open questions, by id. */
  const waiting = new Map<number, (reply: Reply) => void>();
  let starting: Promise<Running> | undefined;
  let current: Running | undefined;
  let lastId = 0;
  let isWarm = false;
  let hasAnswered = false;

  function onLine(line: string): void {
    for (const [id, resolve] of waiting) {
      const reply = readReply(line, id);
      if (!reply) continue;
      isWarm = true;
      hasAnswered = true;
      waiting.delete(id);
      resolve(reply);
      return;
    }
    tail.add(`${line}\n`);
  }

  async function start(): Promise<Running> {
    const env = { ...process.env, ...(await trustingEnvironment(certificate)) };
    const child = await startChild(command, { stdio: 'pipe', env });
    const lines = new LineSplitter(onLine);
    child.process.stdout?.on('data', (chunk: Buffer) => lines.push(chunk));
    child.process.stdout?.on('end', () => lines.flush());
    child.process.stderr?.setEncoding('utf8').on('data', (text: string) => tail.add(text));
    current = { child, lines };
    return current;
  }

  /** Lines of one turn go out in one write, so that the driver reads them in one turn too. */
  function write({ process: { stdin } }: Child, line: object): void {
    stdin?.cork();
    stdin?.write(`${JSON.stringify(line)}\n`);
    process.nextTick(() => stdin?.uncork());
  }

  return {
    get isWarm() {
      return isWarm;
    },
    isConcurrent,
    async ask(line) {
      // What a driver printed as it died between two questions explains the next failure.
      if (waiting.size === 0 && current?.child.process.exitCode == null) tail.clear();
      const { child } = await (starting ??= start());
      lastId += 1;
      const answered = new Promise<Reply>((resolve) => waiting.set(lastId, resolve));
      write(child, { id: lastId, ...line });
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
      starting = undefined;
      current = undefined;
      waiting.clear();
      isWarm = false;
      await stopping?.child.stop();
    },
  };
}
