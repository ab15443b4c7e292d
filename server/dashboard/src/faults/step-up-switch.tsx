import { type ReactElement, useState } from 'react';
import { useChange } from '../live/use-change.js';
import { Refusal } from '../widgets/refusal.js';
import { useChosen } from './use-rules.js';

export function StepUpSwitch({ forced }: { forced: string[] }): ReactElement {
  const [change, error] = useChange();
  const [typed, setTyped] = useState<string>();
  const text = typed ?? forced.join(', ');

  const [isOn, turn] = useChosen(forced.length > 0, async (on) => {
    const globs = text.split(',').flatMap((glob) => glob.trim() || []);
    const permissions = on ? (globs.length > 0 ? globs : ['*']) : [];
    const isSet = await change((api) => api.call('PUT', 'step-up', { permissions }));
    // Turning it off keeps the text, for turning it on again.
    if (isSet) setTyped(on ? undefined : text || undefined);
  });

  return (
    <div className="control">
      <label className="spread">
        Force step-up
        <input
          type="checkbox"
          role="switch"
          checked={isOn}
          onChange={(event) => turn(event.target.checked)}
        />
      </label>
      <form
        className="inline-form"
        onSubmit={(event) => {
          event.preventDefault();
          turn(true);
        }}
      >
        <input
          aria-label="Permissions that need step-up"
          placeholder="* or shop:order.*"
          spellCheck={false}
          value={text}
          onChange={(event) => setTyped(event.target.value)}
        />
        <button disabled={typed === undefined}>Set</button>
      </form>
      <Refusal reason={error} />
    </div>
  );
}
