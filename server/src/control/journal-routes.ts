import type { ServerResponse } from 'node:http';
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { compileGlob } from '#contracts/text/glob.js';
import { type Journal, JournalFilter, type Stats } from '#contracts/schemas/control.js';
import { compileMatch, itemsOf } from '../faults/match.js';
import { LIMITS } from '../limits/limits.js';
import { readField } from './bodies.js';
import type { JournalListener } from '../sandbox/journal.js';
import { entryOf } from '../sandbox/journal-entry.js';
import type { JournalRecord, RecordedItem } from '../sandbox/journal-record.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { percentiles } from '../sandbox/tally.js';

function compileFilter(filter: JournalFilter): (record: JournalRecord) => boolean {
  const { fault, pending } = filter;
  const matches = compileMatch(filter);
  const isFault = fault === undefined ? undefined : compileGlob(fault);
  const passes = (item: RecordedItem): boolean =>
    matches(item) && (!isFault || (item.fault !== null && isFault(item.fault)));
  return (record) =>
    itemsOf<RecordedItem>(record).some(passes) &&
    (pending === undefined || pending === (record.durationMs === null));
}

/** What the journal holds now. It does not wait for `atLeast`. */
export function readJournal({ journal }: Sandbox, filter: JournalFilter): Journal {
  const records = journal.latest(filter.limit ?? Infinity, compileFilter(filter), filter.since);
  return { entries: records.map(entryOf), dropped: journal.dropped };
}

/** Listens until the client leaves, the sandbox ends or the returned function is called. */
function watch(
  sandbox: Sandbox,
  response: ServerResponse,
  listener: JournalListener,
  onStop: () => void,
): () => void {
  function stop(): void {
    sandbox.journal.listeners.delete(listener);
    if (sandbox.watchers.delete(stop)) onStop();
  }
  sandbox.journal.listeners.add(listener);
  sandbox.watchers.add(stop);
  response.once('close', stop);
  return stop;
}

export const journalRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.get('/journal', { schema: { querystring: JournalFilter } }, async (request, reply) => {
    const { sandbox, query } = request;
    const { atLeast = 0, waitMs = 5000, since } = query;
    const passes = readField('filter', () => compileFilter(query));
    const isEnough = (): boolean =>
      sandbox.journal.latest(atLeast, passes, since).length === atLeast;
    if (!isEnough()) {
      await new Promise<void>((resolve) => {
        const onRecord: JournalListener = (record) => passes(record) && isEnough() && stop();
        const stop = watch(sandbox, reply.raw, onRecord, () => resolve(clearTimeout(timer)));
        const timer = setTimeout(stop, waitMs);
      });
    }
    return readJournal(sandbox, query);
  });

  app.delete('/journal', ({ sandbox }): Journal => {
    sandbox.journal.clear();
    return { entries: [], dropped: 0 };
  });

  app.get('/events', ({ sandbox, method }, reply) => {
    const stream = reply.hijack().raw;
    for (const [name, value] of Object.entries(reply.getHeaders()))
      stream.setHeader(name, value ?? '');
    stream.writeHead(200, { 'content-type': 'text/event-stream' });
    // Node sends nothing of the answer to a HEAD until it ends.
    if (method === 'HEAD') return void stream.end();
    stream.write(': connected\n\n');
    const onRecord: JournalListener = (record, isNew) => {
      // A slow reader loses events rather than filling memory. The ids show where.
      if (stream.writableLength > LIMITS.eventBacklogBytes) return;
      stream.write(`${isNew ? '' : 'event: ended\n'}data: ${JSON.stringify(entryOf(record))}\n\n`);
    };
    watch(sandbox, stream, onRecord, () => stream.end());
  });

  app.get('/stats', ({ sandbox: { journal, pending } }): Stats => ({
    ...journal.tally,
    pending: pending.size,
    latencyMs: percentiles(journal.records.flatMap(({ durationMs }) => durationMs ?? [])),
  }));
};
