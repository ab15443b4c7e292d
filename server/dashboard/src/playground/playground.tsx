import { memo, type ReactElement } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import type { Evaluation } from '#contracts/schemas/evaluation.js';
import { type Answer, useAnswer } from '../live/use-answer.js';
import { Explanation } from '../widgets/explanation.js';
import { OutcomeBadge } from '../widgets/outcome-badge.js';
import { Refusal } from '../widgets/refusal.js';
import { PermissionGrid } from './permission-grid.js';
import { circumstancesOf, type QueryDraft } from './query-draft.js';
import { QueryForm } from './query-form.js';

interface Props {
  status: Status;
  draft: QueryDraft;
  onChange(draft: QueryDraft): void;
}

export const Playground = memo(function Playground(props: Props): ReactElement {
  const { status, draft, onChange } = props;
  const { subject, permission } = draft;
  const read = circumstancesOf(draft);
  const circumstances = typeof read === 'string' ? undefined : read;
  const isWhole = circumstances && subject && permission;
  const query = isWhole ? { subject, permission, ...circumstances } : undefined;
  const answer = useAnswer<Evaluation>('evaluate', query, status);

  return (
    <>
      <section className="card" aria-labelledby="query-title">
        <div className="card-head">
          <h2 id="query-title">Ask the policy</h2>
          <span className="hint">
            {status.upstream
              ? 'This is the local policy. Your app gets its verdicts from the upstream PDP.'
              : 'No fault applies here, and nothing is journalled.'}
          </span>
        </div>
        <div className="playground">
          <QueryForm {...props} />
          <div className="result" role="status" aria-label="Verdict" aria-busy={answer.isStale}>
            {typeof read === 'string' ? <Refusal reason={read} /> : <Result {...answer} />}
          </div>
        </div>
      </section>
      <PermissionGrid
        status={status}
        circumstances={circumstances}
        chosen={draft}
        onChoose={(names) => onChange({ ...draft, ...names })}
      />
    </>
  );
});

function Result({ value, error, isStale }: Answer<Evaluation>): ReactElement | null {
  if (error) return <Refusal reason={error} />;
  if (!value) {
    if (isStale) return null;
    return <p className="hint">Give a subject and a permission, or pick a cell in the grid.</p>;
  }
  return (
    <>
      <div className="spread">
        <OutcomeBadge outcome={value.outcome} />
        <span className="hint">policy version {value.policyVersion}</span>
      </div>
      <Explanation lines={value.explanation} warnings={value.warnings} />
    </>
  );
}
