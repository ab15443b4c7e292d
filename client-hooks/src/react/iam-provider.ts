import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useMemo,
} from './react-api.js';
import type { Decision } from '../decision/decision.js';
import { dependenciesOf, type WatchSettings } from '../machine/settings.js';
import { need } from '../need.js';
import { idOnWire } from '../query/check-body.js';
import { plainEntity } from '../query/getters.js';
import type { DecisionQuery, Id, Subject } from '../query/query.js';

// An interface, so that apps can add to it by declaration merging.
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface IamContextValue extends WatchSettings {}

export interface IamProviderProps extends Omit<IamContextValue, 'client' | 'subject'> {
  /** An `IamClient`, or a stand-in with only `check`. */
  client: { check(query: DecisionQuery): Promise<Decision> };
  subject?: Subject<Id> | null | undefined;
  children?: ReactNode;
}

export const IamContext = createContext<IamContextValue | null>(null);

/** The app's own object, unless its id is a number. */
function withStringId(subject: IamProviderProps['subject']): Subject | undefined {
  if (typeof subject?.id === 'number') return { ...plainEntity(subject), id: idOnWire(subject.id) };
  return (subject ?? undefined) as Subject | undefined;
}

/**
 * Gives the hooks below it a client and a subject.
 *
 * @example
 * <IamProvider client={client} subject={{ id: user.id }}><App /></IamProvider>
 */
export function IamProvider(props: IamProviderProps): ReactElement {
  const { children, subject, ...rest } = props;
  const settings = rest as WatchSettings;
  const { client, maxAgeMs, organization, application, keepGrantsOnStepUp } = settings;
  need(client, 'client', 'an IamClient');
  need(maxAgeMs === undefined || maxAgeMs > 0, 'maxAgeMs', 'a positive number');
  const compared = [subject?.type, subject?.id, organization, application, keepGrantsOnStepUp];
  const value = useMemo(
    () => ({ ...settings, subject: withStringId(subject) }),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- an equal subject is the same subject
    [...compared, ...dependenciesOf(settings)],
  );
  return createElement(IamContext.Provider, { value }, children);
}

/** The nearest provider's client, subject and settings. */
export function useIam(): IamContextValue {
  const value = useContext(IamContext);
  need(value, 'useIam', 'called inside <IamProvider>');
  return value;
}
