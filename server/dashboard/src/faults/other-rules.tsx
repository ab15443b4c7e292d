import type { ReactElement } from 'react';
import type { FaultRule } from '#contracts/schemas/faults.js';
import { useChange } from '../live/use-change.js';
import { Icon } from '../widgets/icon.js';
import { Refusal } from '../widgets/refusal.js';
import { describeRule } from './describe-faults.js';
import { editingRules } from './use-rules.js';

/** Rules from a file or a test that no switch stands for. */
export function OtherRules({ rules }: { rules: FaultRule[] }): ReactElement | null {
  const [change, error] = useChange();
  if (rules.length === 0) return null;

  function remove(rule: FaultRule): void {
    const text = JSON.stringify(rule);
    void change(
      editingRules((all) => {
        const index = all.findLastIndex((other) => JSON.stringify(other) === text);
        return all.filter((_, at) => at !== index);
      }),
    );
  }

  return (
    <fieldset className="control">
      <legend>Other rules</legend>
      <ul className="rows">
        {rules.map((rule, index) => (
          <li key={index} className="spread">
            <code>{describeRule(rule)}</code>
            <button
              type="button"
              className="quiet small"
              aria-label={`Remove ${describeRule(rule)}`}
              onClick={() => remove(rule)}
            >
              <Icon name="cross" />
            </button>
          </li>
        ))}
      </ul>
      <Refusal reason={error} />
    </fieldset>
  );
}
