import { type ReactElement, useEffect, useRef, useState } from 'react';
import type { StepUp } from './session.js';

export interface Challenge {
  user: string;
  aal: string;
  answer(code: string): Promise<StepUp>;
}

interface Props {
  challenge: Challenge;
  dashboard: string;
  onVerified(stepUp: StepUp): void;
  onClose(): void;
}

export function StepUpDialog({ challenge, dashboard, onVerified, onClose }: Props): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null);
  const input = useRef<HTMLInputElement>(null);
  const [error, setError] = useState('');
  const [isBusy, setBusy] = useState(false);
  useEffect(() => dialog.current?.showModal(), []);

  async function verify(): Promise<void> {
    setBusy(true);
    setError('');
    try {
      onVerified(await challenge.answer(input.current?.value.trim() ?? ''));
      dialog.current?.close();
    } catch (refusal) {
      setError((refusal as Error).message);
      input.current?.select();
    }
    setBusy(false);
  }

  return (
    <dialog ref={dialog} aria-labelledby="step-up-title" onClose={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void verify();
        }}
      >
        <h2 id="step-up-title">Verify that it is you</h2>
        <p>
          This needs <code>{challenge.aal}</code>. Enter the code for <b>{challenge.user}</b>.
        </p>
        <input
          ref={input}
          aria-label="Code"
          aria-invalid={error !== ''}
          inputMode="numeric"
          autoComplete="one-time-code"
          required
        />
        <p className="error" role="alert">
          {error}
        </p>
        <p className="muted">
          The{' '}
          <a href={dashboard} target="_blank">
            dashboard
          </a>{' '}
          shows it. It is 123456 unless the policy sets another.
        </p>
        <div className="actions">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button className="primary" disabled={isBusy}>
            Verify
          </button>
        </div>
      </form>
    </dialog>
  );
}
