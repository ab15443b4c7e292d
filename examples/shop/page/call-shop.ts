import { USER_HEADER } from '../shop-api.js';
import type { Session } from './session.js';

/** Rejects with a sentence for the user. */
export async function callShop<T>(method: string, path: string, session?: Session): Promise<T> {
  const headers = {
    ...(session?.user && { [USER_HEADER]: session.user }),
    ...(session?.stepUp && { authorization: `Bearer ${session.stepUp.token}` }),
  };
  const response = await fetch(path, { method, headers }).catch(() => {
    throw new Error("The shop's server is not answering.");
  });
  if (response.ok) return (await response.json()) as T;
  const { message } = (await response.json()) as { message: string };
  throw new Error(`The shop's server refused. ${message}`);
}
