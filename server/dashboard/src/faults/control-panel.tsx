import { memo, type ReactElement } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import type { EmulatorState } from '../live/connection.js';
import { useChange } from '../live/use-change.js';
import type { DialectChoice } from '../widgets/dialect-select.js';
import { formatDuration } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { Refusal } from '../widgets/refusal.js';
import { OtherRules } from './other-rules.js';
import { ErrorRateSwitch, FaultSwitch, LatencySwitch, ScenarioSwitch } from './rule-switches.js';
import { StepUpCodes } from './step-up-codes.js';
import { StepUpSwitch } from './step-up-switch.js';
import { readSwitches } from './switches.js';

interface Props {
  emulator: EmulatorState;
  dialects: DialectChoice;
  isLive: boolean;
}

export const ControlPanel = memo(function ControlPanel({
  emulator,
  dialects,
  isLive,
}: Props): ReactElement {
  const { status, scenarios } = emulator;
  const rules = status.faults.faults;
  const switches = readSwitches(rules, scenarios);
  const props = { emulator, switches };
  return (
    <aside id="controls" tabIndex={-1} aria-label="Controls">
      <fieldset className="stack" disabled={!isLive}>
        <section className="card padded" aria-labelledby="faults-title">
          <div className="spread">
            <h2 id="faults-title">Break the PDP</h2>
            <span className="hint" title="Pass it to --seed to repeat this run">
              seed {status.faults.seed}
            </span>
          </div>
          <ScenarioSwitch {...props} />
          <LatencySwitch {...props} />
          <ErrorRateSwitch {...props} />
          <FaultSwitch {...props} dialects={dialects} />
          {!status.upstream && <StepUpSwitch forced={status.stepUp.permissions} />}
          <OtherRules rules={rules.filter((_, at) => !switches.owners[at])} />
        </section>
        <StepUpCodes status={status} />
        <ClockAndReset status={status} />
      </fieldset>
    </aside>
  );
});

function ClockAndReset({ status: { clock } }: { status: Status }): ReactElement {
  const [change, error] = useChange();
  return (
    <section className="card padded" aria-label="Clock and reset">
      <div className="spread">
        <h2>Clock</h2>
        <span className="hint">
          {clock.offsetMs ? `${formatDuration(clock.offsetMs)} ahead` : 'Real time'}
        </span>
        <div className="choices">
          {['1m', '1h'].map((advance) => (
            <button
              key={advance}
              type="button"
              aria-label={`Advance the clock by ${advance}`}
              onClick={() => change((api) => api.call('POST', 'clock', { advance }))}
            >
              +{advance}
            </button>
          ))}
        </div>
      </div>
      <button
        type="button"
        title="Policy, faults, clock and journal go back to how they started"
        onClick={() => change((api) => api.call('POST', 'reset'))}
      >
        <Icon name="reset" />
        Reset everything
      </button>
      <Refusal reason={error} />
    </section>
  );
}
