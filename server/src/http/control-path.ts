import { CONTROL_BASE } from '#contracts/schemas/control.js';

/** For the manner of a refusal only. The guard itself hangs on the routes, however a path is spelt. */
export function isControlPath({ url }: { url: string }): boolean {
  return url.includes(CONTROL_BASE);
}
