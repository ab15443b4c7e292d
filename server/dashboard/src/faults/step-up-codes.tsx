import type { ReactElement } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import { printable } from '#contracts/text/printable.js';
import { CopyButton } from '../widgets/copy-button.js';
import { formatCount } from '../widgets/format.js';

const MOST_SHOWN = 3;

function timeLeft(expiresAt: string, now: string): string {
  const seconds = Math.max(0, Math.floor((Date.parse(expiresAt) - Date.parse(now)) / 1000));
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

export function StepUpCodes({ status: { challenges, clock } }: { status: Status }): ReactElement {
  const newestFirst = challenges.toSorted((a, b) => b.expiresAt.localeCompare(a.expiresAt));
  return (
    <section className="card padded" aria-labelledby="codes-title">
      <h2 id="codes-title">Step-up codes</h2>
      {challenges.length === 0 && <p className="hint">No challenge is waiting for a code.</p>}
      <ul className="rows">
        {newestFirst.slice(0, MOST_SHOWN).map(({ id, subject, aal, code, expiresAt }) => (
          <li key={id} className="spread challenge">
            <span>
              <code>{printable(subject)}</code>
              <span className="hint">
                to {aal}, {timeLeft(expiresAt, clock.now)} left
              </span>
            </span>
            <strong>{printable(code)}</strong>
            <CopyButton text={code} what="the code" />
          </li>
        ))}
      </ul>
      {challenges.length > MOST_SHOWN && (
        <p className="hint">and {formatCount(challenges.length - MOST_SHOWN)} older</p>
      )}
    </section>
  );
}
