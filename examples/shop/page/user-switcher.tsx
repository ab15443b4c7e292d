import type { ReactElement } from 'react';

const USERS = [
  { id: 'ada', role: 'manager' },
  { id: 'bo', role: 'clerk' },
  { id: 'eve', role: 'no grants' },
  { id: null, role: 'signed out' },
];

interface Props {
  user: string | null;
  onChange(user: string | null): void;
}

export function UserSwitcher({ user, onChange }: Props): ReactElement {
  return (
    <div className="users" role="radiogroup" aria-label="Signed in as">
      {USERS.map(({ id, role }) => (
        <label key={role}>
          <input type="radio" name="user" checked={id === user} onChange={() => onChange(id)} />
          <b>{id ?? 'nobody'}</b> <span>{role}</span>
        </label>
      ))}
    </div>
  );
}
