import { type ReactElement, useState } from 'react';
import { controlToken } from '../live/control-token.js';
import { useConnection } from '../live/use-change.js';
import { Icon } from '../widgets/icon.js';
import { Refusal } from '../widgets/refusal.js';

export function TokenForm(): ReactElement {
  const connection = useConnection();
  const [text, setText] = useState('');
  const [isTrying, setTrying] = useState(false);

  async function unlock(): Promise<void> {
    setTrying(true);
    controlToken.set(text.trim());
    await connection.restart();
    setTrying(false);
  }

  return (
    <main className="card token-form">
      <span className="emblem">
        <Icon name="lock" />
      </span>
      <h2>This emulator has a control token</h2>
      <p>
        It is the value of <code>--control-token</code>, or else the one printed at start. It is
        kept for this tab only.
      </p>
      <form
        className="inline-form"
        onSubmit={(event) => {
          event.preventDefault();
          void unlock();
        }}
      >
        <input
          type="password"
          aria-label="Control token"
          placeholder="Control token"
          autoComplete="off"
          autoFocus
          required
          value={text}
          onChange={(event) => setText(event.target.value)}
        />
        <button className="primary">Unlock</button>
      </form>
      <Refusal reason={controlToken.get() && !isTrying ? 'The emulator refused that token.' : ''} />
    </main>
  );
}
