import type { Settings } from '../settings/settings.js';
import type { Keys } from './keys.js';

/** What issues and verifies tokens, for all sandboxes. */
export interface Authority {
  settings: Settings;
  keys: Keys;
}
