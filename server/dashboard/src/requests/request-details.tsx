import { memo, type ReactElement, useEffect, useRef, useState } from 'react';
import type { JournalEntry, JournalQuery } from '#contracts/schemas/control.js';
import type { CatalogueEntry } from '#contracts/schemas/faults.js';
import { printable } from '#contracts/text/printable.js';
import { CopyButton } from '../widgets/copy-button.js';
import { Explanation } from '../widgets/explanation.js';
import { formatDuration, formatTime } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { OutcomeBadge } from '../widgets/outcome-badge.js';
import { newIdempotencyKey, repeatCommand } from './repeat-command.js';

interface Props {
  entry: JournalEntry;
  catalogue: CatalogueEntry[];
  onClose(): void;
  onTry(query: JournalQuery): void;
}

function factsOf(entry: JournalEntry): [label: string, value: string | null | undefined][] {
  const { query, status, durationMs, latencyMs, pending, clientLeft } = entry;
  const added = latencyMs > 0 ? ` (${formatDuration(latencyMs)} added)` : '';
  const answer = [
    status ?? (pending ? 'None yet' : 'No status'),
    durationMs === null ? `pending${added}` : `${formatDuration(durationMs)}${added}`,
    clientLeft && 'the client left first',
  ];
  return [
    ['Subject', query?.subject],
    ['Permission', query?.permission],
    ['Resource', query?.resource],
    ['Organization', query?.organization],
    ['Application', query?.application],
    ['Relation', query?.relation],
    ['Level', query?.currentAal],
    ['Answer', answer.filter(Boolean).join(', ')],
  ];
}

function requestText({ request: { method, path, headers, body } }: JournalEntry): string {
  const text = typeof body === 'string' ? body : JSON.stringify(body, null, 2);
  return [
    `${method} ${path}`,
    ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`),
    ...(body === null ? [] : ['', ...text.split('\n')]),
  ]
    .map(printable)
    .join('\n');
}

export function RequestDetails({ entry, catalogue, onClose, onTry }: Props): ReactElement {
  const { id, query, outcome, verdict, fault, note, warnings } = entry;
  const title = useRef<HTMLHeadingElement>(null);
  useEffect(() => title.current?.focus(), []);
  const description = catalogue.find(({ name }) => name === fault)?.description;

  return (
    <section
      className="details"
      aria-labelledby="details-title"
      onKeyDown={({ key }) => key === 'Escape' && onClose()}
    >
      <div className="details-head">
        <h3 id="details-title" ref={title} tabIndex={-1}>
          Request {id}
        </h3>
        {outcome && <OutcomeBadge outcome={outcome} />}
        <span className="hint">{formatTime(entry.time)}</span>
        <button type="button" className="quiet small" aria-label="Close" onClick={onClose}>
          <Icon name="cross" />
        </button>
      </div>
      {fault && (
        <p className="callout faulted">
          <Icon name="bolt" />
          <span>
            The client got <strong>{fault}</strong>. {description}
            {outcome && ' The verdict here is the real one.'}
          </span>
        </p>
      )}
      <Explanation
        lines={[...(verdict?.explanation ?? []), ...(note ? [note] : [])]}
        warnings={warnings}
      />
      <dl className="facts">
        {factsOf(entry).map(
          ([label, value]) =>
            value && (
              <div key={label}>
                <dt>{label}</dt>
                <dd>{printable(value)}</dd>
              </div>
            ),
        )}
      </dl>
      {query?.subject && query.permission && !entry.request.truncated && (
        <button type="button" onClick={() => onTry(query)}>
          Open in the playground
        </button>
      )}
      <RepeatLine entry={entry} />
      <h4>As sent</h4>
      <pre>{requestText(entry)}</pre>
    </section>
  );
}

const RepeatLine = memo(function RepeatLine({ entry }: { entry: JournalEntry }): ReactElement {
  const [idempotencyKey] = useState(newIdempotencyKey);
  const [withFault, setWithFault] = useState(false);
  const command = repeatCommand(entry, { origin: location.origin, idempotencyKey, withFault });
  if ('obstacle' in command) return <p className="hint">{command.obstacle}</p>;
  return (
    <>
      <div className="spread">
        <h4>Repeat it</h4>
        <CopyButton text={command.line} what="the curl line" />
      </div>
      <pre className="command">{command.line}</pre>
      {(entry.fault !== null || entry.latencyMs > 0) && (
        <label className="tick">
          <input
            type="checkbox"
            checked={withFault}
            onChange={(event) => setWithFault(event.target.checked)}
          />
          With the same fault and delay
        </label>
      )}
      {command.placeholders && (
        <p className="hint">The journal keeps no credentials. Put yours in for YOUR_TOKEN.</p>
      )}
    </>
  );
});
