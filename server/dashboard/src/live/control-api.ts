import type { JournalEntry } from '#contracts/schemas/control.js';
import type { Problem } from '#contracts/schemas/laravel.js';
import { controlToken } from './control-token.js';

const TIMEOUT_MS = 15_000;

/** The emulator refused a request, or did not answer it, in which case there is no `status`. */
export class ControlFailure extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

/** The control API beside this page. Paths are relative, so a sandbox's page drives that sandbox. */
export class ControlApi {
  async call<T>(method: string, path: string, body?: unknown, signal?: AbortSignal): Promise<T> {
    const deadline = AbortSignal.timeout(TIMEOUT_MS);
    const response = await this.#send(path, {
      method,
      body: JSON.stringify(body),
      signal: signal ? AbortSignal.any([signal, deadline]) : deadline,
    });
    return (await response.json()) as T;
  }

  /** Resolves once subscribed. `EventSource` would do, but it cannot send the control token. */
  async events(signal: AbortSignal): Promise<AsyncIterable<JournalEntry[]>> {
    const { body } = await this.#send('events', { signal });
    if (!body) throw new ControlFailure('The event stream has no body.');
    return readEvents(body.pipeThrough(new TextDecoderStream()).getReader());
  }

  async #send(path: string, init: RequestInit): Promise<Response> {
    const token = controlToken.get();
    // `fetch` throws on such a header, which would read as an emulator that is down.
    const isSendable = token && /^[\x20-\x7e\xa0-\xff]+$/.test(token);
    const headers = {
      ...(isSendable && { authorization: `Bearer ${token}` }),
      ...(init.body && { 'content-type': 'application/json' }),
    };
    const response = await fetch(path, { ...init, headers }).catch(() => {
      throw new ControlFailure('The emulator is not answering.');
    });
    if (response.ok) return response;
    const problem = (await response.json().catch(() => null)) as Partial<Problem> | null;
    const mistakes = Object.entries(problem?.errors ?? {}).map(
      ([field, messages]) => `${field.replace(/^faults\[\d+\]\./, '')}: ${messages.join(' ')}`,
    );
    const reason = mistakes.join('\n') || problem?.detail;
    throw new ControlFailure(reason ?? `The answer was ${response.status}.`, response.status);
  }
}

async function* readEvents(
  reader: ReadableStreamDefaultReader<string>,
): AsyncGenerator<JournalEntry[]> {
  let unfinished = '';
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (unfinished + read.value).split('\n');
    unfinished = lines.pop() ?? '';
    yield lines
      .filter((line) => line.startsWith('data: '))
      .map((line) => JSON.parse(line.slice(6)) as JournalEntry);
  }
}
