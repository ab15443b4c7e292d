import { type KeyboardEvent, type ReactElement, useMemo, useState } from 'react';
import type { JournalEntry } from '#contracts/schemas/control.js';
import type { DialectName } from '#contracts/schemas/dialects.js';
import { ControlPanel } from '../faults/control-panel.js';
import type { EmulatorState } from '../live/connection.js';
import { Playground } from '../playground/playground.js';
import { draftOf, EMPTY_DRAFT } from '../playground/query-draft.js';
import { RequestsView } from '../requests/requests-view.js';
import { Contained } from '../widgets/contained.js';
import { Refusal } from '../widgets/refusal.js';

const VIEWS = ['Requests', 'Playground'] as const;
type View = (typeof VIEWS)[number];

const UNREADABLE_VIEW = (
  <Refusal reason="This view cannot be drawn. Reload the page, or reset everything." />
);

interface Props {
  emulator: EmulatorState;
  entries: JournalEntry[];
  isLive: boolean;
}

export function Workspace({ emulator, entries, isLive }: Props): ReactElement {
  const [view, setView] = useState<View>('Requests');
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const { status } = emulator;
  const [picked, choose] = useState<DialectName>();
  const dialects = useMemo(
    () => ({ all: status.dialects, chosen: picked ?? status.dialect, choose }),
    [status, picked],
  );

  function show(chosen: View): void {
    setView(chosen);
    document.getElementById(`tab-${chosen}`)?.focus();
  }

  function onKeyDown({ key }: KeyboardEvent): void {
    if (key !== 'ArrowLeft' && key !== 'ArrowRight') return;
    show(view === 'Requests' ? 'Playground' : 'Requests');
  }

  return (
    <div className="workspace">
      <main>
        <div className="tabs">
          <div role="tablist" onKeyDown={onKeyDown}>
            {VIEWS.map((name) => (
              <button
                key={name}
                type="button"
                role="tab"
                id={`tab-${name}`}
                aria-selected={name === view}
                aria-controls={`view-${name}`}
                tabIndex={name === view ? 0 : -1}
                onClick={() => show(name)}
              >
                {name}
              </button>
            ))}
          </div>
          <a className="skip" href="#controls">
            Go to the fault switches
          </a>
        </div>
        <div {...panel('Requests', view)}>
          <Contained retryOn={entries} fallback={UNREADABLE_VIEW}>
            <RequestsView
              emulator={emulator}
              entries={entries}
              dialects={dialects}
              onTry={(query) => {
                setDraft(draftOf(query));
                show('Playground');
              }}
            />
          </Contained>
        </div>
        <div {...panel('Playground', view)}>
          {view === 'Playground' && (
            <Contained retryOn={draft} fallback={UNREADABLE_VIEW}>
              <Playground status={status} draft={draft} onChange={setDraft} />
            </Contained>
          )}
        </div>
      </main>
      <ControlPanel emulator={emulator} dialects={dialects} isLive={isLive} />
    </div>
  );
}

function panel(name: View, shown: View): object {
  const ids = { id: `view-${name}`, 'aria-labelledby': `tab-${name}` };
  return { ...ids, role: 'tabpanel', className: 'view', hidden: name !== shown };
}
