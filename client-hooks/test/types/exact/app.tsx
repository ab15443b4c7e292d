// An app under `exactOptionalPropertyTypes`, on the built package. `npm run typecheck` compiles it.
import { Can, IamProvider, useCan, useIam, usePermission, usePermissions } from '@pdpkit/react';
import type { DecisionQuery, IamContextValue } from '@pdpkit/react';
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

// A number goes in as an id, and what comes out is still a string.
export function Numbers({ client }: IamContextValue, doc?: { id: number }) {
  const resource = doc && { type: 'doc', id: doc.id };
  usePermission('edit', resource, { enabled: !!doc });
  usePermissions([{ permission: 'edit', resource, enabled: unset }]);
  useCan({ subject: { id: 42 }, permission: 'edit', resource });
  void client.listResources({ id: 42 }, 'edit').then(([first]) => first?.id.trim());
  useIam().subject?.id.trim();
  return (
    <IamProvider
      client={{
        check: (query) => client.check({ ...query, context: { id: query.subject.id.trim() } }),
      }}
      subject={{ id: 42 }}
      organization={unset}
      application="shop"
    />
  );
}

export class Subclass extends IamClient {
  override check(query: DecisionQuery) {
    return super.check({ ...query, organization: query.subject.id.trim() });
  }
}
