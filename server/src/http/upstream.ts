// Takes answers from a real PDP. undici is imported on first use, as most runs never need it.
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { codeOf, messageOf } from '#contracts/errors/input-error.js';
import { factsOf } from '../dialects/facts.js';
import { parseAnswer } from '../dialects/item-faults.js';
import { LIMITS, megabytes } from '../limits/limits.js';
import type { Upstream } from '../settings/upstream-url.js';
import type { Answer, Headers } from '../wire/answer.js';
import type { Call } from './call.js';
import type { Relay } from './channel.js';
import { tooManyPending, weightOf } from './pending-limit.js';

// Headers about one connection, and those that the emulator sets or acts on itself.
const NOT_PASSED_ON =
  /^(?:connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|expect|host|content-length|accept-encoding|access-control-.*|x-pdp-.*)$/;

const LOOP_DETECTED = 508;

function passOn(headers: Headers): Record<string, string | string[]> {
  const perConnection = String(headers.connection).toLowerCase().split(/ *, */);
  const passed: Record<string, string | string[]> = {};
  for (const [name, value] of Object.entries(headers)) {
    if (value === undefined || NOT_PASSED_ON.test(name) || perConnection.includes(name)) continue;
    passed[name] = Array.isArray(value) ? value : String(value);
  }
  return passed;
}

async function relayOverHttp(
  { request }: Call,
  ...[url, headers, signal]: Parameters<Relay>
): Promise<Answer> {
  // Bundled, a CommonJS package has only a default export.
  const { default: undici } = await import('undici');
  const response = await undici.request(url, {
    method: request.method,
    headers,
    body: Buffer.isBuffer(request.body) ? request.body : null,
    signal,
  });
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const piece of response.body as AsyncIterable<Buffer>) {
    length += piece.length;
    if (length > LIMITS.upstreamBytes) throw new Error(`over ${megabytes(LIMITS.upstreamBytes)}`);
    pieces.push(piece);
  }
  let body = Buffer.concat(pieces);
  const passed = passOn(response.headers);
  if (passed['content-encoding'] === 'gzip') {
    body = await promisify(gunzip)(body, { maxOutputLength: LIMITS.upstreamBytes });
    delete passed['content-encoding'];
  }
  return { status: response.statusCode, headers: passed, body };
}

async function ask(call: Call, url: string, via: string, signal: AbortSignal): Promise<Answer> {
  const { channel, reading } = call;
  const headers = { ...passOn(call.headers), via: [call.headers.via ?? [], via].flat().join(', ') };
  const answer = await (channel.relay?.(url, headers, signal) ??
    relayOverHttp(call, url, headers, signal));
  const summary = reading?.readBack?.(parseAnswer(answer, reading));
  // A loop is a mistake in the set-up, which a fault would only hide.
  return { ...answer, ...summary, exempt: answer.status === LOOP_DETECTED };
}

/** The upstream's answer, or a 502 that no fault may turn into anything else. */
export async function forward(call: Call, upstream: Upstream): Promise<Answer> {
  const url = upstream.urlFor(call.url, call.dialect.name);
  if (call.header('via')?.includes(upstream.via)) {
    const message = `--upstream ${upstream.baseUrl} leads back to this emulator. Give it the real PDP's address.`;
    return { ...call.error(LOOP_DETECTED, message), exempt: true };
  }
  if (!call.sandbox.pending.hasRoomFor(weightOf(call))) return tooManyPending(call);
  const { channel } = call;
  const controller = new AbortController();
  const leave = (): void => controller.abort(new Error('the caller left'));
  const timer = setTimeout(() => controller.abort(new Error('timed out')), LIMITS.upstreamMs);
  const waiting = {
    facts: factsOf(call.route, call.reading),
    bytes: weightOf(call),
    abort: () => channel.drop(),
  };
  channel.closing.once('close', leave);
  call.sandbox.pending.add(waiting);
  try {
    return await ask(call, url, upstream.via, controller.signal);
  } catch (error) {
    const detail = `The upstream PDP at ${new URL(url).origin} gave no answer (${codeOf(error) ?? messageOf(error)}).`;
    return { ...call.error(502, detail), exempt: true };
  } finally {
    clearTimeout(timer);
    channel.closing.off('close', leave);
    call.sandbox.pending.delete(waiting);
  }
}
