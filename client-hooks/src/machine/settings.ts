import type { IamClient } from '../client/iam-client.js';
import type { Subject } from '../query/query.js';

/** What a provider tells the hooks below it. */
export interface WatchSettings {
  client: IamClient;
  /** Who is signed in. Without one, `usePermission` is Denied and sends nothing. */
  subject?: Subject | undefined;
  /** The tenant of each query that names none. A query's own `null` asks about no tenant. */
  organization?: string | null | undefined;
  /** The application of each query that names none. */
  application?: string | null | undefined;
  /** The subject's assurance level. Changing it re-checks every mounted hook. */
  currentAal?: string | undefined;
  /** A grant is renewed in the background, and denied at this age if no fresh one has come. */
  maxAgeMs?: number | undefined;
  /** Whether a denial that came from a failure is asked again in the background. Default true. */
  recover?: boolean | undefined;
  /** While only the level rises, a grant stays until the new answer comes. Default false. */
  keepGrantsOnStepUp?: boolean | undefined;
}

/** When one of these changes, the hook takes a new watch, even if its query is the same. */
export function dependenciesOf(settings: WatchSettings): unknown[] {
  return [settings.client, settings.currentAal, settings.maxAgeMs, settings.recover !== false];
}
