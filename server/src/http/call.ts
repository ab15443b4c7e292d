import { isUtf8 } from 'node:buffer';
import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyRequest } from 'fastify';
import type { JournalQuery, Warning } from '#contracts/schemas/control.js';
import type { Route } from '#contracts/schemas/faults.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Facts } from '../faults/match.js';
import { isTooDeep, parseJson } from '../notation/json.js';
import type { Answer } from '../wire/answer.js';

/** One request to the emulated PDP, and what is learnt about it on the way through. */
export class Call {
  readonly arrivedAt = performance.now();
  readonly sandbox: Sandbox;
  readonly headers: IncomingHttpHeaders;
  readonly text: string;
  readonly isTooDeep: boolean;
  /** The body if it is a JSON object. Production reads anything else as an empty one. */
  readonly body: Record<string, unknown>;
  readonly isJson: boolean;
  /** The journal's run on arrival. */
  readonly run: string;
  readonly warnings: Warning[] = [];
  query: JournalQuery | null = null;
  variant: Facts['variant'];
  /** Hears which status went on the wire, if any, once the exchange is over. */
  onEnd: ((status: number | null) => void) | undefined;

  constructor(
    readonly request: FastifyRequest,
    readonly route: Route | null,
  ) {
    const bytes = Buffer.isBuffer(request.body) ? request.body : undefined;
    this.sandbox = request.sandbox;
    this.headers = request.headers;
    this.text = bytes?.toString() ?? '';
    this.isTooDeep = isTooDeep(this.text);
    const isDamaged = bytes && this.text.includes('\ufffd') && !isUtf8(bytes);
    const value = bytes && !this.isTooDeep && !isDamaged ? parseJson(this.text) : undefined;
    this.isJson = value !== undefined;
    this.run = this.sandbox.journal.run;
    this.body = isRecord(value) ? value : {};
  }

  /** The `:id` in the route's path. */
  get id(): string {
    const { params } = this.request;
    return isRecord(params) ? String(params.id) : '';
  }

  /** The token in `Authorization: Bearer`, if there is one. */
  get bearer(): string | undefined {
    return bearerOf(this.headers);
  }
}

export function bearerOf({ authorization }: IncomingHttpHeaders): string | undefined {
  if (authorization?.slice(0, 7).toLowerCase() !== 'bearer ') return undefined;
  return authorization.slice(7).trim() || undefined;
}

export type Handler = (call: Call) => Answer | Promise<Answer>;
