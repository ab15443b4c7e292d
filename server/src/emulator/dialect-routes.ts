// Serves every dialect's routes over HTTP.
import type { FastifyInstance } from 'fastify';
import { admit } from '../admission/admission.js';
import { warnOfRefusal } from '../admission/laravel-middleware.js';
import { DecisionPoint } from '../dialects/decision-point.js';
import type { DialectRoute, Reading } from '../dialects/dialect.js';
import { ALL_DIALECTS } from '../dialects/index.js';
import type { Query } from '../engine/types.js';
import type { Call, Handler } from '../http/call.js';
import { dropMalformedContentType } from '../http/content-type.js';
import { exchange } from '../http/exchange.js';
import { originOf } from '../http/origin.js';
import { forward } from '../http/upstream.js';
import type { Authority } from '../identity/authority.js';
import { provenLevel } from '../identity/step-up.js';
import type { Recorder } from '../recording/recorder.js';
import { replayed } from '../recording/replay.js';
import { nextInSequence } from '../sandbox/memory.js';
import type { Settings } from '../settings/settings.js';
import type { Answer } from '../wire/answer.js';

/** The query with its level lowered to the one that a live step-up backs. */
function withProvenLevel({ sandbox, warnings }: Call, query: Query): Query {
  const currentAal = provenLevel(sandbox, query.subject, query.currentAal);
  if (currentAal === query.currentAal) return query;
  const message = `The query claims ${query.currentAal}, but the subject has no live step-up to it.`;
  // The items of a batch would each add the same warning.
  if (warnings.at(-1)?.message !== message) warnings.push({ kind: 'unproven-aal', message });
  return { ...query, currentAal };
}

function decisionPointFor(call: Call, { verifyAal, issuer }: Settings): DecisionPoint {
  const { sandbox, request } = call;
  return new DecisionPoint(
    sandbox,
    sandbox.clock.now(),
    () => originOf(request, issuer) + sandbox.prefix,
    verifyAal ? (query) => withProvenLevel(call, query) : undefined,
    (name) => nextInSequence(sandbox.memory, name),
  );
}

/** What the routes answer from. */
export interface DialectParts extends Authority {
  recorder?: Recorder | undefined;
}

/** The answer waits for the disk, so that a caller that has its verdict knows it to be recorded. */
async function record(
  call: Call,
  reading: Reading,
  relayed: Promise<Answer>,
  recorder: Recorder,
): Promise<Answer> {
  const answer = await relayed;
  call.warnings.push(...(await recorder.record(reading, answer)));
  return answer;
}

function ownAnswer(call: Call, reading: Reading, settings: Settings): Answer {
  const answer = reading.answer(decisionPointFor(call, settings));
  const { recorded } = call.sandbox.policy;
  return replayed(answer, reading, recorded, (warning) => call.warnings.push(warning));
}

/** The request is read first, so that rules and the journal see its queries even if it is refused. */
export function handlerFor(route: DialectRoute, authority: DialectParts): Handler {
  const { settings, recorder } = authority;
  return (call) => {
    if (route.callerPermission) warnOfRefusal(call, settings);
    const reading = route.read(call, call.sandbox.policy.written, settings);
    call.reading = reading;
    if (settings.upstream && !route.isLocal) {
      const relayed = forward(call, settings.upstream);
      return recorder && route.kind === 'check'
        ? record(call, reading, relayed, recorder)
        : relayed;
    }
    const answer = (): Answer => ownAnswer(call, reading, settings);
    return admit(call, authority, route, answer);
  };
}

export function dialectRoutes(app: FastifyInstance, authority: DialectParts): void {
  for (const dialect of ALL_DIALECTS) {
    const onRequest = dialect.ignoresContentType ? [dropMalformedContentType] : [];
    for (const route of dialect.routes) {
      const handler = exchange(dialect, route.kind, handlerFor(route, authority));
      app.route({ method: route.method, url: route.path, handler, onRequest });
    }
  }
}
