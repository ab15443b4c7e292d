// One control for each switch in switches.ts.
import { type ReactElement, useRef, useState } from 'react';
import type { FaultLevel } from '#contracts/schemas/faults.js';
import type { EmulatorState } from '../live/connection.js';
import { type DialectChoice, DialectSelect } from '../widgets/dialect-select.js';
import { formatShare } from '../widgets/format.js';
import { Refusal } from '../widgets/refusal.js';
import { latencyText } from './describe-faults.js';
import { ERROR_FAULT, type Switches } from './switches.js';
import { useChosen, useSwitch } from './use-rules.js';

interface Props {
  emulator: EmulatorState;
  switches: Switches;
}

export function ScenarioSwitch({ emulator: { scenarios }, switches }: Props): ReactElement {
  const [move, error] = useSwitch('scenario', scenarios);
  const active = switches.scenario;
  return (
    <fieldset className="control">
      <legend>Scenario</legend>
      <div className="choices pairs">
        {scenarios.map(({ name, description, faults }) => (
          <button
            key={name}
            type="button"
            title={description}
            aria-pressed={name === active?.name}
            onClick={() => move(name === active?.name ? [] : faults)}
          >
            {name}
          </button>
        ))}
      </div>
      <p className="hint two-lines">
        {active?.description ?? 'A ready-made set of rules. Press it again to turn it off.'}
      </p>
      <Refusal reason={error} />
    </fieldset>
  );
}

const LATENCIES = ['200ms', '1s', '3s'];

export function LatencySwitch({ emulator, switches }: Props): ReactElement {
  const [move, error] = useSwitch('latency', emulator.scenarios);
  const [typed, setTyped] = useState<string>();
  const active = switches.latency === undefined ? '' : latencyText(switches.latency);
  const custom = typed ?? (LATENCIES.includes(active) ? '' : active);

  async function set(latency: string): Promise<void> {
    if (await move(latency ? [{ latency }] : [])) setTyped(undefined);
  }

  return (
    <fieldset className="control">
      <legend>Latency</legend>
      <div className="choices">
        {['', ...LATENCIES].map((latency) => (
          <button
            key={latency}
            type="button"
            className={latency ? undefined : 'off'}
            aria-pressed={latency === active}
            onClick={() => set(latency)}
          >
            {latency || 'None'}
          </button>
        ))}
      </div>
      <form
        className="inline-form"
        onSubmit={(event) => {
          event.preventDefault();
          void set(custom.trim());
        }}
      >
        <input
          aria-label="Other latency"
          placeholder="p50=80ms,p99=2s"
          title="200ms, 50ms..400ms or p50=80ms,p99=2s"
          spellCheck={false}
          value={custom}
          onChange={(event) => setTyped(event.target.value)}
        />
        <button disabled={typed === undefined}>Set</button>
      </form>
      <Refusal reason={error} />
    </fieldset>
  );
}

const SLIDER_REST_MS = 150;

export function ErrorRateSwitch({ emulator, switches }: Props): ReactElement {
  const [move, error] = useSwitch('errorRate', emulator.scenarios);
  const turn = useRef(0);
  const [share, choose] = useChosen(switches.errorRate ?? 0, async (probability) => {
    // A drag passes many values, and only the one that it rests on is sent.
    const mine = (turn.current += 1);
    await new Promise((resolve) => setTimeout(resolve, SLIDER_REST_MS));
    if (mine === turn.current) await move(probability ? [{ probability, fault: ERROR_FAULT }] : []);
  });
  return (
    <div className="control">
      <div className="spread">
        <label htmlFor="error-rate">Error rate</label>
        <span className="hint">{share ? `${formatShare(share)} get a 503` : 'None'}</span>
      </div>
      <input
        id="error-rate"
        type="range"
        min={0}
        max={100}
        step={1}
        aria-valuetext={formatShare(share)}
        value={Math.round(share * 100)}
        onChange={(event) => choose(event.target.valueAsNumber / 100)}
      />
      <Refusal reason={error} />
    </div>
  );
}

const LEVELS: Record<FaultLevel, string> = {
  must: 'A client must deny',
  should: 'A careful client denies',
  benign: 'A correct client still grants',
};

export function FaultSwitch(props: Props & { dialects: DialectChoice }): ReactElement {
  const { emulator, switches, dialects } = props;
  const { catalogues, scenarios } = emulator;
  const catalogue = catalogues.get(dialects.chosen) ?? [];
  const [move, error] = useSwitch('fault', scenarios);
  const [name, choose] = useChosen(switches.fault ?? '', (fault) => move(fault ? [{ fault }] : []));
  const listed = catalogue.find((fault) => fault.name === name);
  const isOfAnotherDialect = [...catalogues.values()].flat().some((fault) => fault.name === name);
  return (
    <div className="control">
      <div className="spread">
        <label htmlFor="fault">Fault on every decision</label>
        <DialectSelect label="Dialect whose faults are listed" dialects={dialects} />
      </div>
      <select id="fault" value={name} onChange={(event) => choose(event.target.value)}>
        <option value="">None</option>
        {name && !listed && <option>{name}</option>}
        {Object.entries(LEVELS).map(([level, meaning]) => (
          <optgroup key={level} label={meaning}>
            {catalogue
              .filter((fault) => fault.level === level)
              .map((fault) => (
                <option key={fault.name} title={fault.description}>
                  {fault.name}
                </option>
              ))}
          </optgroup>
        ))}
      </select>
      {listed && (
        <p className="hint">
          {listed.description} {LEVELS[listed.level]}.
        </p>
      )}
      {!listed && isOfAnotherDialect && (
        <p className="hint">It does not apply in {dialects.chosen}, which gets the real answer.</p>
      )}
      <Refusal reason={error} />
    </div>
  );
}
