import { type DecisionState, useDecision, useIam } from '@pdpkit/react';
import type { ReactElement } from 'react';
import type { Item } from '../shop-api.js';

interface Props {
  /** Such as `Delete`. */
  verb: string;
  permission: string;
  item: Item;
  onAct(): void;
  onStepUp(aal: string): void;
}

/** A spinner, the button, an offer to step up or to try again, or nothing at all. */
export function GuardedButton(props: Props): ReactElement {
  const { permission, item } = props;
  const { subject = { id: '' } } = useIam();
  const state = useDecision({ subject, permission, resource: { type: 'item', id: item.id } });
  const word = state.loading ? 'loading' : state.allowed ? 'granted' : `denied: ${state.reason}`;
  return (
    <div className="guarded" data-permission={permission}>
      <div className="slot">
        <Control {...props} state={state} />
      </div>
      <code className="hook-state" title={`What the hook says about ${permission}`}>
        {word}
      </code>
    </div>
  );
}

function Control(props: Props & { state: DecisionState }): ReactElement | null {
  const { verb, item, state, onAct, onStepUp } = props;
  const action = verb.toLowerCase();
  if (state.loading) {
    return <span className="spinner" role="progressbar" aria-label={`Checking ${action}`} />;
  }
  if (state.allowed) {
    return (
      <button key="act" className={action} aria-label={`${verb} ${item.name}`} onClick={onAct}>
        {verb}
      </button>
    );
  }
  if (state.requiresStepUp) {
    return (
      <button
        key="step-up"
        className="verify"
        onClick={() => onStepUp(state.requiredAal ?? 'aal2')}
      >
        Verify to {action}
      </button>
    );
  }
  // "You may not" shows nothing. "The PDP could not be asked" is worth another try.
  if (state.reason === 'policy' || state.reason === 'no-subject') return null;
  return (
    <button key="retry" className="retry" onClick={state.refresh}>
      Check again
    </button>
  );
}
