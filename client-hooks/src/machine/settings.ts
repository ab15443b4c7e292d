import type { IamClient } from '../client/iam-client.js';

/** What a provider tells the hooks below it, besides who is signed in. */
export interface WatchSettings {
  client: IamClient;
  /** The subject's assurance level. Changing it re-checks every mounted hook. */
  currentAal?: string | undefined;
  /** A grant is renewed in the background, and denied at this age if no fresh one has come. */
  maxAgeMs?: number | undefined;
  /** Whether a denial that came from a failure is asked again in the background. Default true. */
  recover?: boolean | undefined;
  /** While only the level rises, a grant stays until the new answer comes. Default false. */
  keepGrantsOnStepUp?: boolean | undefined;
}

/** The settings that a running watch relies on. When one changes, the hook takes a new watch. */
export function dependenciesOf(settings: WatchSettings): unknown[] {
  return [settings.client, settings.currentAal, settings.maxAgeMs, settings.recover !== false];
}
