import type { ReactElement } from 'react';
import { useChange } from '../live/use-change.js';
import { counted } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { Refusal } from '../widgets/refusal.js';

const MOST_NAMED = 4;

/** Always in view, so that the switches do not move under the pointer when a fault comes on. */
export function FaultBar({ faults, held }: { faults: string[]; held: number }): ReactElement {
  const [change, error] = useChange();
  const isOn = faults.length > 0;
  const turnOff = (): Promise<boolean> =>
    change(async (api) => {
      await api.call('DELETE', 'faults');
      await api.call('PUT', 'step-up', { permissions: [] });
    });

  return (
    <>
      <div className={isOn ? 'bar faults' : 'bar calm'}>
        <div className="bar-text" role="status" aria-label="Active faults">
          <Icon name={isOn ? 'bolt' : 'check'} />
          <strong>{isOn ? 'Faults on' : 'No faults on'}</strong>
          <ul>
            {faults.slice(0, MOST_NAMED).map((phrase, index) => (
              <li key={index} title={phrase}>
                {phrase}
              </li>
            ))}
            {faults.length > MOST_NAMED && <li>and {faults.length - MOST_NAMED} more</li>}
          </ul>
        </div>
        {held > 0 && (
          <button type="button" onClick={() => change((api) => api.call('POST', 'release'))}>
            <Icon name="play" />
            Release {counted(held, 'held answer')}
          </button>
        )}
        {isOn && (
          <button type="button" onClick={turnOff}>
            Turn all off
          </button>
        )}
      </div>
      <Refusal reason={error} />
    </>
  );
}
