import { type ReactElement, useState } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import type { Link } from '../live/connection.js';
import { CopyButton } from '../widgets/copy-button.js';
import { counted } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import logo from './logo.svg';
import { applyTheme, storedTheme, THEMES } from './theme.js';

const LINK_LABELS: Record<Link['state'], string> = {
  connecting: 'Connecting',
  live: 'Live',
  locked: 'Locked',
  offline: 'Reconnecting',
  refused: 'Refused',
};

export function Header({ link, status }: { link: Link; status?: Status }): ReactElement {
  return (
    <header className="masthead">
      <h1>
        <img src={logo} alt="" width="26" height="26" />
        pdpkit
      </h1>
      {status && <Facts status={status} />}
      <div className="masthead-end">
        <span className={`link ${link.state}`} role="status" aria-label="Connection">
          {LINK_LABELS[link.state]}
        </span>
        <ThemeButton />
      </div>
    </header>
  );
}

function Facts({ status }: { status: Status }): ReactElement {
  const { address, policy, upstream, enforces } = status;
  const size = `${counted(policy.grants, 'grant')}, ${counted(policy.relations, 'relation')}`;
  return (
    <dl className="masthead-facts">
      <div>
        <dt>{address.id === 'root' ? 'API' : 'Sandbox'}</dt>
        <dd>
          <code>{address.baseUrl}</code>
          <CopyButton text={address.baseUrl} what="the API's address" />
        </dd>
      </div>
      <div>
        <dt>Dialect</dt>
        <dd>
          <span title="The one that this address is for. All dialects are served.">
            {status.dialect}
          </span>
        </dd>
      </div>
      <div>
        <dt>{upstream ? 'Upstream' : 'Policy'}</dt>
        <dd>
          <span title={upstream ?? `${policy.source}: ${size}`}>{upstream ?? policy.source}</span>
        </dd>
      </div>
      {enforces.length > 0 && (
        <div>
          <dt>Enforcing</dt>
          <dd>
            <span>{enforces.join(', ')}</span>
          </dd>
        </div>
      )}
    </dl>
  );
}

function ThemeButton(): ReactElement {
  const [theme, setTheme] = useState(storedTheme);
  function next(): void {
    const chosen = THEMES[THEMES.indexOf(theme) + 1] ?? 'auto';
    applyTheme(chosen);
    setTheme(chosen);
  }
  return (
    <button type="button" className="quiet theme" aria-label={`Theme: ${theme}`} onClick={next}>
      <Icon name="theme" />
      {theme}
    </button>
  );
}
