import type { ReactElement } from 'react';

export function ThingsToTry({ dashboard }: { dashboard: string }): ReactElement {
  return (
    <aside aria-labelledby="try-title">
      <h2 id="try-title">Things to try</h2>
      <ol>
        <li>
          <b>Step up.</b> As ada, choose “Verify to delete”. The archive box stays out of reach: a
          deny wins.
        </li>
        <li>
          <b>Switch users.</b> bo may restock only the watering can, through a group that edits its
          shelf.
        </li>
        <li>
          <b>Break the PDP.</b> Add latency or a fault in the{' '}
          <a href={dashboard} target="_blank">
            dashboard
          </a>
          , then ask again. No button shows without a grant.
        </li>
      </ol>
    </aside>
  );
}
