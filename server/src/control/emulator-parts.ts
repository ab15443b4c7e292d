import type { Authority } from '../identity/authority.js';
import type { Sandboxes } from '../sandbox/sandboxes.js';

/** What the control API works on. */
export interface Emulator extends Authority {
  sandboxes: Sandboxes;
}
