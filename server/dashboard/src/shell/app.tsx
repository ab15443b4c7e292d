import { type ReactElement, useEffect, useSyncExternalStore } from 'react';
import { describeFaults } from '../faults/describe-faults.js';
import { FaultBar } from '../faults/fault-bar.js';
import type { Connection } from '../live/connection.js';
import { ConnectionContext } from '../live/use-change.js';
import { Header } from './header.js';
import { LinkNotice, PolicyNotices } from './notices.js';
import { TokenForm } from './token-form.js';
import { Workspace } from './workspace.js';

export function App({ connection }: { connection: Connection }): ReactElement {
  const snapshot = useSyncExternalStore(connection.subscribe, connection.read);
  const { link, entries } = snapshot;
  const emulator = link.state === 'locked' ? undefined : snapshot.emulator;
  const isLive = link.state === 'live';
  const faults = emulator && isLive ? describeFaults(emulator) : [];

  const title = faults.length > 0 ? '⚡ Faults on · pdpkit' : 'pdpkit';
  useEffect(() => void (document.title = title), [title]);

  return (
    <ConnectionContext value={connection}>
      <Header link={link} status={emulator?.status} />
      <div className="bars">
        <LinkNotice link={link} />
        {emulator && isLive && <FaultBar faults={faults} held={emulator.status.held} />}
      </div>
      {link.state === 'locked' && <TokenForm />}
      {emulator && <PolicyNotices status={emulator.status} />}
      {emulator && <Workspace emulator={emulator} entries={entries} isLive={isLive} />}
    </ConnectionContext>
  );
}
