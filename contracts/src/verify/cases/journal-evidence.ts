import type { JournalEntry } from '../../schemas/control.js';
import { clip } from '../../text/printable.js';
import type { Evidence } from '../runner/case.js';

const VERDICTS = { granted: 'a grant', denied: 'a denial', 'step-up': 'a demand for step-up' };

function answerOf({ status, outcome, fault, note }: JournalEntry, description?: string): string {
  if (fault) return `the fault ${fault}${description ? `: ${description}` : ''}`;
  return `${status ?? 'nothing'}${outcome ? ` with ${VERDICTS[outcome]}` : ''}${note ? `: ${note}` : ''}`;
}

/** What was sent and what came back, as the emulator saw it. */
export function journalEvidence(entries: JournalEntry[], faultDescription?: string): Evidence {
  const entry = entries.find(({ fault }) => fault) ?? entries.findLast(({ route }) => route);
  const shown = entry ?? entries[0];
  if (!shown) return { sent: 'no request reached the emulator' };
  const { method, path, body } = shown.request;
  const more = entries.length > 1 ? [`(one of ${entries.length} requests)`] : [];
  const text = body === null ? [] : [clip(JSON.stringify(body), 600)];
  return {
    sent: [`${method} ${clip(path, 200)}`, ...text, ...more],
    'came back': answerOf(shown, faultDescription),
  };
}
