// What the page and the shop's server agree on.

export interface Item {
  id: string;
  name: string;
  shelf: string;
  price: number;
  stock: number;
}

/** `GET /api/settings` */
export interface Settings {
  /** The PDP's API base, as a browser reaches it. */
  pdpUrl: string;
  timeoutMs: number;
}

/** Stands in for a session cookie. A real app must not let the caller say who they are. */
export const USER_HEADER = 'x-shop-user';

export const EDIT = 'shop:item.edit';
export const DELETE = 'shop:item.delete';

/** The emulator's root, beside which its dashboard and its step-up routes lie. */
export function emulatorUrl(pdpUrl: string): string {
  return pdpUrl.replace(/\/api\/iam\/v1\/?$/, '');
}
