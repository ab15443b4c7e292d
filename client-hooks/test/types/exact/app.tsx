// An app under `exactOptionalPropertyTypes`, on the built package. `npm run typecheck` compiles it.
import { Can, IamProvider, useCan, type IamContextValue } from '@pdpkit/react';
import { AuthzenClient } from '@pdpkit/react/authzen';
import { IamClient } from '@pdpkit/react/client';

const baseUrl = 'https://iam.test';
const unset = undefined;

export const values: IamContextValue[] = [
  { client: new IamClient({ baseUrl, token: unset, timeoutMs: unset, cache: unset }) },
  { client: new AuthzenClient({ baseUrl, maxBatchSize: unset }), subject: unset },
];

export function App({ client }: IamContextValue) {
  useCan({ subject: { type: unset, id: 'ada' }, permission: 'view', organization: unset });
  return (
    <IamProvider
      client={client}
      subject={unset}
      currentAal={unset}
      maxAgeMs={unset}
      recover={unset}
    >
      <Can permission="view" resource={unset} extra={{ context: unset }} />
      <Can permission="view" resource={{ type: 'item', id: '7', properties: { owner: 'bo' } }} />
    </IamProvider>
  );
}
