import { Fragment, type ReactElement, useState } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import type { Axis, Circumstances, Grid } from '#contracts/schemas/evaluation.js';
import { printable } from '#contracts/text/printable.js';
import { useAnswer } from '../live/use-answer.js';
import { moveWithArrows } from '../widgets/arrow-keys.js';
import { formatCount } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { OutcomeBadge } from '../widgets/outcome-badge.js';
import { Refusal } from '../widgets/refusal.js';

interface Names {
  subject: string;
  permission: string;
}

interface Props {
  status: Status;
  circumstances: Circumstances | undefined;
  chosen: Names;
  onChoose(names: Names): void;
}

interface Page {
  search: string;
  offset: number;
  limit: number;
}

export function PermissionGrid({ status, circumstances, chosen, onChoose }: Props): ReactElement {
  const [subjects, setSubjects] = useState<Page>({ search: '', offset: 0, limit: 20 });
  const [permissions, setPermissions] = useState<Page>({ search: '', offset: 0, limit: 8 });
  const request = circumstances && { subjects, permissions, ...circumstances };
  const { value: grid, error = '', isStale } = useAnswer<Grid>('grid', request, status);
  const isEmpty = grid && (grid.subjects.total === 0 || grid.permissions.total === 0);

  return (
    <section className="card" aria-labelledby="grid-title">
      <div className="card-head">
        <h2 id="grid-title">Who may do what</h2>
        <span className="hint">
          With the resource, context, properties, level and scope given above.
        </span>
      </div>
      <div className="card-head pagers">
        <Pager noun="subjects" page={subjects} axis={grid?.subjects} onPage={setSubjects} />
        <Pager
          noun="permissions"
          page={permissions}
          axis={grid?.permissions}
          onPage={setPermissions}
        />
      </div>
      <Refusal reason={error} />
      {!circumstances && (
        <p className="empty hint">The grid is back once the JSON above is valid.</p>
      )}
      {isEmpty && (
        <p className="empty hint">
          {subjects.search || permissions.search
            ? 'No name in the policy matches.'
            : 'The policy has no grants yet, and no rule that names a subject and a permission. Add one, and it shows here on save.'}
        </p>
      )}
      {grid && !isEmpty && (
        <div className="grid-frame" aria-busy={isStale}>
          <Cells grid={grid} chosen={chosen} onChoose={onChoose} />
        </div>
      )}
    </section>
  );
}

interface PagerProps {
  noun: string;
  page: Page;
  axis: Axis | undefined;
  onPage(page: Page): void;
}

function Pager({ noun, page, axis, onPage }: PagerProps): ReactElement {
  const { names = [], offset = 0, total = 0 } = axis ?? {};
  const last = offset + names.length;
  const turn = (pages: number, isPossible: boolean): ReactElement => (
    <button
      type="button"
      className="quiet small"
      aria-label={`${pages < 0 ? 'Previous' : 'Next'} ${noun}`}
      // Not `disabled`, which would drop the keyboard's focus on the last page.
      aria-disabled={!isPossible}
      onClick={() => isPossible && onPage({ ...page, offset: offset + pages * page.limit })}
    >
      <Icon name={pages < 0 ? 'left' : 'right'} />
    </button>
  );
  return (
    <div className="pager">
      <input
        type="search"
        aria-label={`Find ${noun}`}
        placeholder={`Find ${noun}`}
        maxLength={255}
        spellCheck={false}
        value={page.search}
        onChange={(event) => onPage({ ...page, search: event.target.value, offset: 0 })}
      />
      {total > page.limit && (
        <>
          <span className="hint">
            {formatCount(offset + 1)}–{formatCount(last)} of {formatCount(total)}
          </span>
          {turn(-1, offset > 0)}
          {turn(1, last < total)}
        </>
      )}
    </div>
  );
}

/** A name that may wrap after its colons and dots. */
function Breakable({ name }: { name: string }): ReactElement[] {
  return printable(name)
    .split(/(?<=[:.])/)
    .map((part, index) => (
      <Fragment key={index}>
        {part}
        <wbr />
      </Fragment>
    ));
}

function Cells(props: Pick<Props, 'chosen' | 'onChoose'> & { grid: Grid }): ReactElement {
  const { grid, chosen, onChoose } = props;
  const [subjects, permissions] = [grid.subjects.names, grid.permissions.names];
  const stopRow = Math.max(0, subjects.indexOf(chosen.subject));
  const stopColumn = Math.max(0, permissions.indexOf(chosen.permission));
  return (
    <table className="grid" aria-label="Subjects by permissions">
      <thead>
        <tr>
          <td />
          {permissions.map((permission) => (
            <th key={permission} scope="col">
              <Breakable name={permission} />
            </th>
          ))}
        </tr>
      </thead>
      <tbody onKeyDown={moveWithArrows}>
        {subjects.map((subject, row) => (
          <tr key={subject}>
            <th scope="row" title={printable(subject)}>
              {printable(subject)}
            </th>
            {permissions.map((permission, column) => {
              const outcome = grid.outcomes[row]?.[column] ?? 'denied';
              return (
                <td key={permission}>
                  <button
                    type="button"
                    aria-label={printable(`${subject}, ${permission}: ${outcome}`)}
                    aria-pressed={subject === chosen.subject && permission === chosen.permission}
                    tabIndex={row === stopRow && column === stopColumn ? 0 : -1}
                    onClick={() => onChoose({ subject, permission })}
                  >
                    <OutcomeBadge outcome={outcome} />
                  </button>
                </td>
              );
            })}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
