import { useState } from 'react';
import type { ActiveFaults } from '#contracts/schemas/control.js';
import type { FaultRule } from '#contracts/schemas/faults.js';
import type { EmulatorState } from '../live/connection.js';
import { type Action, useChange } from '../live/use-change.js';
import { moveSwitch, type SwitchName } from './switches.js';

/** Edits the rules as they are now, which may be newer than those on the page. */
export function editingRules(edit: (rules: FaultRule[]) => FaultRule[]): Action {
  return async (api) => {
    const { faults } = await api.call<ActiveFaults>('GET', 'faults');
    await api.call('PUT', 'faults', { faults: edit(faults) });
  };
}

export function useSwitch(
  name: SwitchName,
  scenarios: EmulatorState['scenarios'],
): [move: (replacement: FaultRule[]) => Promise<boolean>, error: string] {
  const [change, error] = useChange();
  const move = (replacement: FaultRule[]): Promise<boolean> =>
    change(editingRules((rules) => moveSwitch(rules, scenarios, name, replacement)));
  return [move, error];
}

/** Shows a chosen value while it is being saved, so that a control does not jump back meanwhile. */
export function useChosen<T>(
  actual: T,
  save: (value: T) => Promise<unknown>,
): [shown: T, choose: (value: T) => void] {
  const [chosen, setChosen] = useState<{ value: T }>();
  function choose(value: T): void {
    const mine = { value };
    setChosen(mine);
    void save(value).finally(() => setChosen((last) => (last === mine ? undefined : last)));
  }
  return [chosen ? chosen.value : actual, choose];
}
