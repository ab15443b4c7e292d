import type { ReactElement } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import type { Link } from '../live/connection.js';
import { counted } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';

const MOST_WARNINGS = 50;

export function LinkNotice({ link }: { link: Link }): ReactElement | null {
  if (!('reason' in link)) return null;
  return (
    <div className="bar lost" role="alert">
      <Icon name="warning" />
      <strong>{link.reason}</strong>
      <span>What you see may be out of date. This page tries again every second.</span>
    </div>
  );
}

export function PolicyNotices({ status }: { status: Status }): ReactElement {
  const { error, warnings } = status.policy;
  return (
    <>
      {error !== null && (
        <div className="notice denied" role="alert">
          <strong>
            <Icon name="warning" /> The policy file was not reloaded. The last good policy still
            answers.
          </strong>
          <pre tabIndex={0}>{error}</pre>
        </div>
      )}
      {warnings.length > 0 && (
        <details className="notice step-up">
          <summary>The policy has {counted(warnings.length, 'warning')}</summary>
          <pre tabIndex={0}>
            {warnings.slice(0, MOST_WARNINGS).join('\n')}
            {warnings.length > MOST_WARNINGS && '\n…'}
          </pre>
        </details>
      )}
    </>
  );
}
