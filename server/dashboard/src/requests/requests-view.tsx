import { type ReactElement, useEffect, useMemo, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { JournalEntry, JournalQuery } from '#contracts/schemas/control.js';
import type { EmulatorState } from '../live/connection.js';
import { useChange } from '../live/use-change.js';
import type { DialectChoice } from '../widgets/dialect-select.js';
import { counted, formatCount } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { Refusal } from '../widgets/refusal.js';
import { Counts } from './counts.js';
import { filterEntries, type Kind } from './filter.js';
import { FirstRequest } from './first-request.js';
import { LatencyCard } from './latency-card.js';
import { RequestDetails } from './request-details.js';
import { RepeatedWarnings, repeatedWarnings } from './repeated-warnings.js';
import { rowButtonId } from './request-row.js';
import { RequestTable } from './request-table.js';

const PAGE_ROWS = 50;
const AIMING_MS = 800;

interface Props {
  emulator: EmulatorState;
  entries: JournalEntry[];
  dialects: DialectChoice;
  onTry(query: JournalQuery): void;
}

/** The entries of the moment when the pointer began to move, so that a row can be hit. */
function useAiming(entries: JournalEntry[]): [JournalEntry[] | undefined, () => void] {
  const [held, setHeld] = useState<JournalEntry[]>();
  const timer = useRef<number>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);
  function aim(): void {
    if (!held) setHeld(entries);
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => setHeld(undefined), AIMING_MS);
  }
  return [held, aim];
}

export function RequestsView({ emulator, entries, dialects, onTry }: Props): ReactElement {
  const { log, status, catalogues } = emulator;
  const [change, error] = useChange();
  const [kind, setKind] = useState<Kind>('all');
  const [search, setSearch] = useState('');
  const [pausedRows, setPausedRows] = useState(PAGE_ROWS);
  const [opened, setOpened] = useState<JournalEntry>();
  const [paused, setPaused] = useState<JournalEntry[]>();
  const [aimedAt, aim] = useAiming(entries);
  const searchBox = useRef<HTMLInputElement>(null);

  // Drawing thousands of rows anew five times a second would stall the page.
  const rows = paused ? pausedRows : PAGE_ROWS;
  const listed = paused ?? aimedAt ?? entries;
  const matching = useMemo(() => filterEntries(listed, kind, search), [listed, kind, search]);
  const repeated = useMemo(() => repeatedWarnings(listed), [listed]);
  const missed = (entries[0]?.id ?? 0) - (paused?.[0]?.id ?? (entries.at(-1)?.id ?? 1) - 1);
  const current = opened && log.latest(opened);
  // Kept, so that the details outlive the entry's place in the log.
  if (current !== opened) setOpened(current);

  // A new run ends what belongs to the old one. The filter stays.
  const [run, setRun] = useState(status.run);
  if (run !== status.run) {
    setRun(status.run);
    setOpened(undefined);
    setPaused(undefined);
  }

  function close(): void {
    flushSync(() => setOpened(undefined));
    ((opened && document.getElementById(rowButtonId(opened.id))) ?? searchBox.current)?.focus();
  }

  function showAll(): void {
    setKind('all');
    setSearch('');
  }

  return (
    <>
      <Counts emulator={emulator} kind={kind} onKind={setKind} />
      <LatencyCard emulator={emulator} />
      <section className="card requests" aria-label="Request list">
        <div className="card-head">
          <input
            ref={searchBox}
            type="search"
            aria-label="Filter requests"
            placeholder="Filter by subject, permission, resource, dialect or fault; -word leaves out"
            spellCheck={false}
            value={search}
            onChange={(event) => setSearch(event.target.value)}
          />
          <button
            type="button"
            className={paused && 'primary'}
            onClick={() => setPaused(paused ? undefined : listed)}
          >
            <Icon name={paused ? 'play' : 'pause'} />
            {paused ? `Resume${missed > 0 ? ` (${formatCount(missed)} new)` : ''}` : 'Pause'}
          </button>
          <button type="button" onClick={() => change((api) => api.call('DELETE', 'journal'))}>
            Clear
          </button>
        </div>
        <Refusal reason={error} />
        <RepeatedWarnings counts={repeated} />
        <div className="split">
          <div className="request-list" onPointerMove={matching.length > 0 ? aim : undefined}>
            {listed.length === 0 && <FirstRequest status={status} dialects={dialects} />}
            {listed.length > 0 && matching.length === 0 && (
              <div className="empty">
                <h3>No match among the last {counted(listed.length, 'request')}</h3>
                <button type="button" onClick={showAll}>
                  Show all
                </button>
              </div>
            )}
            {matching.length > 0 && (
              <RequestTable
                entries={matching.slice(0, rows).map((entry) => log.latest(entry))}
                repeated={repeated}
                openId={opened?.id}
                onOpen={setOpened}
                onKeyboard={() => setPaused(listed)}
              />
            )}
            {matching.length > rows && (
              <button
                type="button"
                className="quiet more"
                onClick={() => {
                  setPaused(listed);
                  setPausedRows(rows + 4 * PAGE_ROWS);
                }}
              >
                Show older ({formatCount(matching.length - rows)} more)
              </button>
            )}
          </div>
          {current && (
            <RequestDetails
              key={current.id}
              entry={current}
              catalogue={catalogues.get(current.dialect) ?? []}
              onClose={close}
              onTry={onTry}
            />
          )}
        </div>
      </section>
    </>
  );
}
