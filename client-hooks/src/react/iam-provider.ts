import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useMemo,
} from './react-api.js';
import type { IamClient } from '../client/iam-client.js';
import { dependenciesOf, type WatchSettings } from '../machine/settings.js';
import { need } from '../need.js';
import type { Subject } from '../query/query.js';

export interface IamContextValue extends WatchSettings {
  /** Who is signed in. Without one, `usePermission` is Denied and sends nothing. */
  subject?: Subject | undefined;
}

export interface IamProviderProps extends Omit<IamContextValue, 'client' | 'subject'> {
  /** An `IamClient`, or a stand-in with only `check`. */
  client: Pick<IamClient, 'check'>;
  subject?: Subject | null | undefined;
  children?: ReactNode;
}

export const IamContext = createContext<IamContextValue | null>(null);

/**
 * Gives the hooks below it a client and a subject.
 *
 * @example
 * <IamProvider client={client} subject={{ id: user.id }}><App /></IamProvider>
 */
export function IamProvider(props: IamProviderProps): ReactElement {
  const { children, subject, ...rest } = props;
  const settings = rest as WatchSettings;
  const { client, maxAgeMs } = settings;
  need(client, 'client', 'an IamClient');
  need(maxAgeMs === undefined || maxAgeMs > 0, 'maxAgeMs', 'a positive number');
  const value = useMemo(
    () => ({ ...settings, subject: subject ?? undefined }),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- an equal subject is the same subject
    [subject?.type, subject?.id, settings.keepGrantsOnStepUp, ...dependenciesOf(settings)],
  );
  return createElement(IamContext.Provider, { value }, children);
}

/** The nearest provider's client, subject and settings. */
export function useIam(): IamContextValue {
  const value = useContext(IamContext);
  need(value, 'useIam', 'called inside <IamProvider>');
  return value;
}
