import { type IamClient, IamProvider } from '@pdpkit/react';
import { type ReactElement, useState } from 'react';
import { DELETE, EDIT, type Item } from '../shop-api.js';
import { callShop } from './call-shop.js';
import { startChallenge } from './challenges.js';
import { GuardedButton } from './guarded-button.js';
import { ItemPicture } from './item-picture.js';
import { useSession } from './session.js';
import { type Challenge, StepUpDialog } from './step-up-dialog.js';
import { ThingsToTry } from './things-to-try.js';
import { UserSwitcher } from './user-switcher.js';

/** A button outlives the grant behind it by no more than this. */
const GRANT_MAX_AGE_MS = 60_000;
const PRICE = new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' });

interface Props {
  client: IamClient;
  emulator: string;
  firstItems: Item[];
}

export function App({ client, emulator, firstItems }: Props): ReactElement {
  const { session, signIn, raise } = useSession('ada');
  const [items, setItems] = useState(firstItems);
  const [challenge, setChallenge] = useState<Challenge>();
  const [news, setNews] = useState({ text: '', isError: false });
  const { user, stepUp } = session;
  const dashboard = `${emulator}/__pdp/`;
  const complain = ({ message }: Error): void => setNews({ text: message, isError: true });

  function act(method: string, path: string, done: string): void {
    callShop<Item[]>(method, path, session).then((changed) => {
      setItems(changed);
      setNews({ text: done, isError: false });
    }, complain);
  }

  function beginStepUp(aal: string): void {
    if (!user) return;
    startChallenge(emulator, user, aal).then(
      (answer) => setChallenge({ user, aal, answer }),
      complain,
    );
  }

  return (
    <IamProvider
      client={client}
      subject={user ? { id: user } : null}
      currentAal={stepUp?.aal}
      maxAgeMs={GRANT_MAX_AGE_MS}
    >
      <header>
        <h1>
          <img src="/logo.svg" alt="" width="34" height="34" />
          Example shop
        </h1>
        <UserSwitcher
          user={user}
          onChange={(chosen) => {
            signIn(chosen);
            setNews({ text: '', isError: false });
          }}
        />
      </header>
      <main data-user={user} data-level={stepUp?.aal ?? 'aal1'}>
        <div className="title">
          <h2>Stockroom</h2>
          {user && (
            <span className={stepUp ? 'level raised' : 'level'}>
              {stepUp ? `Verified, ${stepUp.aal}` : 'Not verified, aal1'}
            </span>
          )}
          <div className="actions">
            <button onClick={() => client.invalidate()}>Ask the PDP again</button>
            <button onClick={() => act('POST', '/api/reset', 'Everything is back.')}>
              Restore items
            </button>
          </div>
        </div>
        <div className="columns" aria-hidden="true">
          <code>{EDIT}</code>
          <code>{DELETE}</code>
        </div>
        <ul className="items" aria-label="Items">
          {items.map((item) => (
            <li key={item.id} data-item={item.id}>
              <ItemPicture id={item.id} />
              <div className="about">
                <b>{item.name}</b>
                <span className="muted">
                  {item.shelf} · {PRICE.format(item.price)} · {item.stock} in stock
                </span>
              </div>
              <GuardedButton
                verb="Restock"
                permission={EDIT}
                item={item}
                onAct={() =>
                  act('POST', `/api/items/${item.id}/restock`, `${item.name} restocked.`)
                }
                onStepUp={beginStepUp}
              />
              <GuardedButton
                verb="Delete"
                permission={DELETE}
                item={item}
                onAct={() => act('DELETE', `/api/items/${item.id}`, `${item.name} deleted.`)}
                onStepUp={beginStepUp}
              />
            </li>
          ))}
        </ul>
        <p className={news.isError ? 'news error' : 'news'} role="status">
          {news.text}
        </p>
        <ThingsToTry dashboard={dashboard} />
      </main>
      {challenge?.user === user && (
        <StepUpDialog
          challenge={challenge}
          dashboard={dashboard}
          onVerified={(reached) => raise(challenge.user, reached)}
          onClose={() => setChallenge(undefined)}
        />
      )}
    </IamProvider>
  );
}
