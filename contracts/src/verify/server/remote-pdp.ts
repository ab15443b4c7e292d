// Requests to a PDP that is not ours: paced, bounded in time and size, and never redirected.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request } from 'undici';
import { codeOf, InputError, messageOf } from '../../errors/input-error.js';
import { parseJson } from '../../notation/json.js';
import { clip } from '../../text/printable.js';
import { CaseFailure } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import { createPace } from './pace.js';

export interface RemoteOptions {
  /** The bearer token. Its subject needs `iam:decisions.check`. */
  token?: string;
  /** How long each answer may take. Default 10000. */
  timeoutMs?: number;
  /** The most requests in any minute. Default 110, which is under production's 120. */
  requestsPerMinute?: number;
  /** Told before each pause that the pace or a 429 calls for. */
  onWait?(ms: number): void;
}

export interface RemoteAnswer {
  status: number;
  type: string;
  /** Undefined if the body is not JSON. */
  json: unknown;
  header(name: string): string | undefined;
  failure(problem: string, fix?: string): CaseFailure;
}

/** A header set to undefined is left out. */
type Headers = Record<string, string | undefined>;

export class RemotePdp {
  readonly #dispatcher = new Agent({ maxResponseSize: KIT_LIMITS.answerBytes });
  readonly #pace: (now: number) => number;
  #hasAnswered = false;

  constructor(
    readonly baseUrl: string,
    readonly options: RemoteOptions,
  ) {
    this.#pace = createPace(options.requestsPerMinute ?? KIT_LIMITS.requestsPerMinute);
  }

  /** POSTs `body`, a string as it is. GETs without one. A path that starts with `/` leaves the base. */
  async send(path: string, body?: unknown, headers: Headers = {}): Promise<RemoteAnswer> {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const url = path.startsWith('/')
      ? new URL(this.baseUrl).origin + path
      : `${this.baseUrl}/${path}`;
    for (let retries = 0; ; retries += 1) {
      await this.#wait(this.#pace(performance.now()));
      const answer = await this.#exchange(url, text, headers);
      if (answer.status === 401 && !('authorization' in headers)) {
        const advice = this.options.token ? 'It does not accept the token.' : 'Give it --token.';
        throw new InputError(`${this.baseUrl} answered 401. ${advice}`);
      }
      if (answer.status !== 429) return answer;
      if (retries === KIT_LIMITS.retriesAfter429) {
        throw new InputError(`${this.baseUrl} keeps answering 429. Lower --rate, or try later.`);
      }
      await this.#wait(Math.min(answer.retryAfter * 1000, KIT_LIMITS.retryAfterMs));
    }
  }

  close(): Promise<void> {
    return this.#dispatcher.destroy();
  }

  async #wait(ms: number): Promise<void> {
    if (ms <= 0) return;
    this.options.onWait?.(ms);
    await sleep(ms);
  }

  async #exchange(
    url: string,
    body: string | undefined,
    extra: Headers,
  ): Promise<RemoteAnswer & { retryAfter: number }> {
    const { token, timeoutMs = 10_000 } = this.options;
    const method = body === undefined ? 'GET' : 'POST';
    const headers = {
      accept: 'application/json',
      authorization: token && `Bearer ${token}`,
      ...(body && { 'content-type': 'application/json', 'idempotency-key': randomUUID() }),
      ...extra,
    };
    const sent = [`${method} ${url}`, ...(body ? [clip(body, 600)] : [])];
    const signal = AbortSignal.timeout(timeoutMs);
    try {
      const dispatcher = this.#dispatcher;
      const response = await request(url, { method, headers, body, signal, dispatcher });
      this.#hasAnswered = true;
      const text = await response.body.text();
      const type = String(response.headers['content-type'] ?? '');
      const cameBack = [`${response.statusCode} ${clip(type)}`, clip(text, 600)];
      return {
        status: response.statusCode,
        type,
        json: parseJson(text),
        header: (name) => response.headers[name]?.toString(),
        retryAfter: Math.max(1, Number(response.headers['retry-after']) || 5),
        failure: (problem, fix) => new CaseFailure(problem, { sent, 'came back': cameBack, fix }),
      };
    } catch (error) {
      const isTooLong = codeOf(error) === 'UND_ERR_RES_EXCEEDED_MAX_SIZE';
      if (isTooLong)
        throw new CaseFailure(`The answer is over ${KIT_LIMITS.answerBytes} bytes.`, { sent });
      const reason = signal.aborted
        ? `within ${timeoutMs} ms`
        : `(${messageOf(error) || codeOf(error)})`;
      if (this.#hasAnswered) throw new CaseFailure(`No whole answer came ${reason}.`, { sent });
      const advice = /CERT|SELF_SIGNED|VERIFY/.test(codeOf(error) ?? '')
        ? 'To trust its certificate, name the file in NODE_EXTRA_CA_CERTS.'
        : 'Is the PDP running there?';
      throw new InputError(`No answer came from ${this.baseUrl} ${reason}. ${advice}`);
    }
  }
}
