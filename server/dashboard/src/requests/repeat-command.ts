import type { JournalEntry } from '#contracts/schemas/control.js';
import { curlLine } from '#contracts/text/shell.js';
import { printable } from '#contracts/text/printable.js';

/** Headers that curl writes itself, or that say only which client it was. The journal has the body unpacked. */
const NOISE =
  /^(?:host|connection|keep-alive|expect|content-(?:length|encoding)|transfer-encoding|accept-(?:encoding|language)|user-agent|origin|referer|priority|pragma|cache-control|sec-.*)$/;
const FINGERPRINT = /sha256:[0-9a-f]{12}/g;

export type RepeatCommand = { line: string; placeholders: boolean } | { obstacle: string };

export interface RepeatOptions {
  origin: string;
  /** In place of the request's own, which would only replay the stored answer. */
  idempotencyKey: string;
  /** Asks for the same fault and delay, whatever the rules are by then. */
  withFault: boolean;
}

export function repeatCommand(entry: JournalEntry, options: RepeatOptions): RepeatCommand {
  const { method, path, headers: sent, body, truncated } = entry.request;
  if (entry.wire) return { obstacle: 'This was a gRPC call, which curl cannot repeat.' };
  if (truncated) return { obstacle: 'The body was too long to keep, so it cannot be repeated.' };
  if (!path.startsWith('/')) return { obstacle: 'The request did not name a path.' };
  // A terminal acts on such characters when they are pasted, in quotes or not.
  if (typeof body === 'string' && /[^\P{Cc}\n]/u.test(body)) {
    return { obstacle: 'The body has control characters, which are not safe to paste.' };
  }

  let placeholders = false;
  const unredacted = (text: string): string =>
    text.replace(FINGERPRINT, () => ((placeholders = true), 'YOUR_TOKEN'));

  const headers = Object.fromEntries(
    Object.entries(sent)
      .filter(([name, value]) => !NOISE.test(name) && !(name === 'accept' && value === '*/*'))
      .map(([name, value]) => [name, printable(unredacted(value))]),
  );
  if ('idempotency-key' in headers) headers['idempotency-key'] = options.idempotencyKey;
  if (options.withFault && entry.fault) headers['x-pdp-fault'] = entry.fault;
  if (options.withFault && entry.latencyMs) headers['x-pdp-latency'] = `${entry.latencyMs}ms`;

  // In JSON, a character that `printable` spells out still means the same.
  const text = typeof body === 'string' ? unredacted(body) : printable(JSON.stringify(body));
  const url = options.origin + printable(unredacted(path));
  const line = curlLine({ method, url, headers, body: body === null ? undefined : text });
  return { line, placeholders };
}

/** `crypto.randomUUID` is missing over plain HTTP beyond loopback. */
export function newIdempotencyKey(): string {
  return `curl-${crypto.getRandomValues(new BigUint64Array(1))[0]?.toString(36)}`;
}
