import type { ReactElement } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import type { Grid } from '#contracts/schemas/evaluation.js';
import { useAnswer } from '../live/use-answer.js';
import { LEVELS, type QueryDraft } from './query-draft.js';

const FIELDS = [
  ['subject', 'Subject', 'type:id'],
  ['permission', 'Permission', 'app:thing.action'],
  ['resource', 'Resource', 'none'],
  ['organization', 'Organization', 'none'],
  ['application', 'Application', 'none'],
  ['relation', 'Relation', 'none'],
  ['context', 'Context (JSON)', '{}'],
  ['properties', 'Properties (JSON)', '{"resource": {"owner": "ada"}}'],
] as const;

interface Props {
  status: Status;
  draft: QueryDraft;
  onChange(draft: QueryDraft): void;
}

export function QueryForm({ status, draft, onChange }: Props): ReactElement {
  return (
    <div className="query-form">
      {FIELDS.map(([field, label, placeholder]) => (
        <label key={field}>
          {label}
          <input
            list={field === 'subject' || field === 'permission' ? `${field}s` : undefined}
            placeholder={placeholder}
            spellCheck={false}
            autoComplete="off"
            autoCapitalize="off"
            value={draft[field]}
            onChange={(event) => onChange({ ...draft, [field]: event.target.value })}
          />
        </label>
      ))}
      <fieldset>
        <legend>Level</legend>
        <div className="choices plain">
          {LEVELS.map((currentAal) => (
            <button
              key={currentAal}
              type="button"
              aria-pressed={currentAal === draft.currentAal}
              onClick={() => onChange({ ...draft, currentAal })}
            >
              {currentAal}
            </button>
          ))}
        </div>
      </fieldset>
      <Suggestions axis="subjects" typed={draft.subject} status={status} />
      <Suggestions axis="permissions" typed={draft.permission} status={status} />
    </div>
  );
}

interface SuggestionProps {
  axis: 'subjects' | 'permissions';
  typed: string;
  status: Status;
}

function Suggestions({ axis, typed, status }: SuggestionProps): ReactElement {
  const none = { subjects: { limit: 0 }, permissions: { limit: 0 } };
  const request = { ...none, [axis]: { search: typed.slice(0, 255) } };
  const { value } = useAnswer<Grid>('grid', request, status);
  return (
    <datalist id={axis}>
      {value?.[axis].names.map((name) => (
        <option key={name} value={name} />
      ))}
    </datalist>
  );
}
