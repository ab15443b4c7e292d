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
  const reading = link.state === 'locked' ? undefined : snapshot.reading;
  const isLive = link.state === 'live';
  const faults = reading && isLive ? describeFaults(reading) : [];

  const title = faults.length > 0 ? '⚡ Faults on · pdpkit' : 'pdpkit';
  useEffect(() => void (document.title = title), [title]);

  return (
    <ConnectionContext value={connection}>
      <Header link={link} status={reading?.status} />
      <div className="bars">
        <LinkNotice link={link} />
        {reading && isLive && <FaultBar faults={faults} held={reading.status.held} />}
      </div>
      {link.state === 'locked' && <TokenForm />}
      {reading && <PolicyNotices status={reading.status} />}
      {reading && <Workspace reading={reading} entries={entries} isLive={isLive} />}
    </ConnectionContext>
  );
}
