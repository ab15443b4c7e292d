import { memo, type ReactElement, useEffect, useRef, useState } from 'react';
import type { JournalEntry, JournalQuery } from '#contracts/schemas/control.js';
import type { CatalogueEntry } from '#contracts/schemas/faults.js';
import { printable } from '#contracts/text/printable.js';
import { Contained } from '../widgets/contained.js';
import { CopyButton } from '../widgets/copy-button.js';
import { Explanation } from '../widgets/explanation.js';
import { formatCount, formatDuration, formatTime } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { OutcomeBadge } from '../widgets/outcome-badge.js';
import { Refusal } from '../widgets/refusal.js';
import { BatchItems } from './batch-items.js';
import { BatchOutcomes } from './batch-outcomes.js';
import { CertificateHint } from './certificate-hint.js';
import { type Fact, Facts, factsOfItem } from './query-facts.js';
import { newIdempotencyKey, repeatCommand } from './repeat-command.js';
import { TryButton } from './try-button.js';

interface Props {
  entry: JournalEntry;
  catalogue: CatalogueEntry[];
  onClose(): void;
  onTry(query: JournalQuery): void;
}

function factsOf(entry: JournalEntry): Fact[] {
  const { dialect, batch, items, status, durationMs, latencyMs, pending, clientLeft } = entry;
  const added = latencyMs > 0 ? ` (${formatDuration(latencyMs)} added)` : '';
  const answer = [
    status ?? (pending ? 'None yet' : 'No status'),
    durationMs === null ? `pending${added}` : `${formatDuration(durationMs)}${added}`,
    clientLeft && 'the client left first',
  ];
  return [
    ['Dialect', batch ? `${dialect}, a batch of ${formatCount(items.length)}` : dialect],
    ...(batch ? [] : items.flatMap(factsOfItem)),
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

export function RequestDetails(props: Props): ReactElement {
  const { entry, onClose } = props;
  const title = useRef<HTMLHeadingElement>(null);
  useEffect(() => title.current?.focus(), []);
  return (
    <section
      className="details"
      aria-labelledby="details-title"
      onKeyDown={({ key }) => key === 'Escape' && onClose()}
    >
      <div className="details-head">
        <h3 id="details-title" ref={title} tabIndex={-1}>
          Request {entry.id}
        </h3>
        {entry.batch ? (
          <BatchOutcomes items={entry.items} />
        ) : (
          entry.outcome && <OutcomeBadge outcome={entry.outcome} />
        )}
        <span className="hint">{formatTime(entry.time)}</span>
        <button type="button" className="quiet small" aria-label="Close" onClick={onClose}>
          <Icon name="cross" />
        </button>
      </div>
      <Contained retryOn={entry} fallback={<RawEntry entry={entry} />}>
        <Account {...props} />
      </Contained>
    </section>
  );
}

function RawEntry({ entry }: { entry: JournalEntry }): ReactElement {
  return (
    <>
      <Refusal reason="This request cannot be shown in the usual way. Here is its journal entry." />
      <pre>{JSON.stringify(entry, null, 2).split('\n').map(printable).join('\n')}</pre>
    </>
  );
}

/** One for each fault, since the items of a batch can meet different ones. */
function FaultCallouts({ entry, catalogue }: Props): ReactElement[] {
  const { fault, items } = entry;
  const names = new Set(
    [fault, ...items.map((item) => item.fault)].filter((name) => name !== null),
  );
  const hasVerdict = items.some(({ outcome }) => outcome !== null);
  return [...names].map((name) => (
    <p key={name} className="callout faulted">
      <Icon name="bolt" />
      <span>
        The client got <strong>{name}</strong>.{' '}
        {catalogue.find((listed) => listed.name === name)?.description}
        {hasVerdict && ' The verdict here is the real one.'}
      </span>
    </p>
  ));
}

function Account(props: Props): ReactElement {
  const { entry } = props;
  const { batch, items, query, note, warnings, request } = entry;
  const onTry = request.truncated ? undefined : props.onTry;
  const explanation = batch ? [] : items.flatMap((item) => item.explanation);
  return (
    <>
      <FaultCallouts {...props} />
      <Explanation lines={note ? [...explanation, note] : explanation} warnings={warnings} />
      <Facts facts={factsOf(entry)} />
      {batch ? (
        <BatchItems items={items} onTry={onTry} />
      ) : (
        <TryButton query={query} onTry={onTry} />
      )}
      <RepeatLine entry={entry} />
      <h4>As sent</h4>
      <pre>{requestText(entry)}</pre>
    </>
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
          With the same fault and delay{entry.batch && ', on every item'}
        </label>
      )}
      <CertificateHint />
      {command.placeholders && (
        <p className="hint">The journal keeps no credentials. Put yours in for YOUR_TOKEN.</p>
      )}
    </>
  );
});
