import type { IamClient } from '../client/iam-client.js';
import type { Decision } from '../decision/decision.js';
import { denialFor } from '../decision/failure.js';
import { jsonCopy } from '../query/json-copy.js';
import type { AnyQuery } from '../query/query.js';
import { attachOptions, type RequestOptions } from '../query/request-options.js';

/** Ends in a decision whatever the client does, since it may be an app's own stand-in. */
export async function callClient(
  client: IamClient,
  query: AnyQuery,
  options: RequestOptions,
): Promise<Decision> {
  try {
    const copy = jsonCopy(query);
    const { subject, permission, actors, ...rest } = copy;
    attachOptions(subject, options);
    // A stand-in without `checkDelegated` throws here. Its `check` would not know of the actors.
    const decision = await (actors
      ? client.checkDelegated(subject, actors, permission, rest)
      : client.check(copy));
    return typeof decision?.allowed === 'boolean' ? decision : denialFor({ reason: 'malformed' });
  } catch {
    return denialFor({ reason: 'network' });
  }
}
