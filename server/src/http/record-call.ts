// Makes the journal's record of a call, with its credentials taken out.
import { clip } from '#contracts/text/printable.js';
import { factsOf } from '../dialects/facts.js';
import { LIMITS } from '../limits/limits.js';
import type { JournalRecord } from '../sandbox/journal-record.js';
import { redactForm, redactHeaders, redactUrl } from '../sandbox/redaction.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from './call.js';

const BYTES_A_RECORD = 1024;
const LONGEST_NOTE = 500;

/** An OAuth request, also one sent to the wrong path, or any other form. */
function mayHoldSecrets(call: Call): boolean {
  const { route, url, text } = call;
  if (route === 'token' || route === 'identity') return true;
  if (route === null && /oauth|token/.test(url)) return true;
  if (call.isJson || text.startsWith('{')) return false;
  return /form/i.test(call.header('content-type') ?? '') || /^[\w-]+=/.test(text);
}

function sizeOf({ request, text }: Call, answer: Answer): number {
  let headerBytes = request.url.length;
  for (const part of request.raw.rawHeaders) headerBytes += part.length;
  // A character can take three bytes, and the body is there twice: as sent, and as it was read.
  const bodyBytes = 2 * Math.min(Buffer.byteLength(text), LIMITS.journalBodyLength * 3);
  const verdictBytes = Math.min(answer.body.length, LIMITS.journalBodyLength);
  return BYTES_A_RECORD + headerBytes + bodyBytes + verdictBytes;
}

export function recordOf(call: Call, answer: Answer): JournalRecord {
  const facts = factsOf(call.route, call.reading, answer);
  const { route, query, outcome, variant, write, batch } = facts;
  const isShort = answer.body.length <= LIMITS.journalBodyLength;
  const verdict = isShort ? answer.verdicts?.[0] : undefined;
  return {
    id: 0,
    time: Date.now(),
    dialect: call.dialect.name,
    wire: call.channel.wire,
    route,
    method: call.method,
    path: redactUrl(call.request.originalUrl),
    headers: redactHeaders(call.headers),
    text: mayHoldSecrets(call) ? redactForm(call.text) : call.text,
    truncated: false,
    query,
    variant: variant ?? call.variant,
    write,
    outcome,
    explanation: verdict?.explanation ?? [],
    listed: answer.listed,
    verdict: verdict?.written ?? null,
    batch,
    status: null,
    fault: null,
    latencyMs: 0,
    durationMs: null,
    clientLeft: false,
    warnings: call.warnings,
    note: answer.note === undefined ? null : clip(answer.note, LONGEST_NOTE),
    size: sizeOf(call, answer),
  };
}
