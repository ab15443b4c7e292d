import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useMemo,
} from './react-api.js';
import type { IamClient } from '../client/iam-client.js';
import { need } from '../need.js';
import type { Subject } from '../query/query.js';

export interface IamContextValue {
  client: IamClient;
  /** Who is signed in. Without one, `usePermission` is Denied and sends nothing. */
  subject?: Subject;
  /** The subject's assurance level. Changing it re-checks every mounted hook. */
  currentAal?: string;
  /** A grant is renewed in the background, and denied at this age if no fresh one has come. */
  maxAgeMs?: number;
}

export interface IamProviderProps extends Omit<IamContextValue, 'client' | 'subject'> {
  /** An `IamClient`, or a stand-in with only `check`. */
  client: Pick<IamClient, 'check'>;
  subject?: Subject | null;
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
  const { client, subject, currentAal, maxAgeMs } = props;
  need(client, 'client', 'an IamClient');
  need(maxAgeMs === undefined || maxAgeMs > 0, 'maxAgeMs', 'a positive number');
  const value = useMemo(
    () => ({ client: client as IamClient, subject: subject ?? undefined, currentAal, maxAgeMs }),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- an equal subject is the same subject
    [client, subject?.type, subject?.id, currentAal, maxAgeMs],
  );
  return createElement(IamContext.Provider, { value }, props.children);
}

/** The nearest provider's client, subject and settings. */
export function useIam(): IamContextValue {
  const value = useContext(IamContext);
  need(value, 'useIam', 'called inside <IamProvider>');
  return value;
}
