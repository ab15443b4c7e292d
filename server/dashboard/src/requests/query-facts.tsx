import type { ReactElement } from 'react';
import type { JournalItem } from '#contracts/schemas/control.js';
import { clip, printable } from '#contracts/text/printable.js';
import { counted } from '../widgets/format.js';

export type Fact = [label: string, value: string | null | undefined];

/** The request as sent, further down, has the rest. */
const LONGEST_VALUES = 400;

function valuesText(values: object | undefined): string | undefined {
  const isEmpty = !values || Object.keys(values).length === 0;
  return isEmpty ? undefined : clip(JSON.stringify(values), LONGEST_VALUES);
}

export function factsOfItem({ query, listed }: JournalItem): Fact[] {
  return [
    ['Subject', query.subject],
    ['Permission', query.permission],
    ['Resource', query.resource],
    ['Organization', query.organization],
    ['Application', query.application],
    ['Relation', query.relation],
    ['Level', query.currentAal],
    ['Context', valuesText(query.context)],
    ['Properties', valuesText(query.properties)],
    ['Listed', listed === undefined ? undefined : counted(listed, 'result')],
  ];
}

/** A fact with no value is left out. */
export function Facts({ facts }: { facts: Fact[] }): ReactElement {
  return (
    <dl className="facts">
      {facts.map(
        ([label, value]) =>
          value && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{printable(value)}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
