import { plainCopy } from '../query/getters.js';
import type { QueryInput } from '../query/query.js';
import type { IamContextValue } from './iam-provider.js';

/** A query about the provider's subject. `extra` cannot replace the subject, or what is `asked`. */
export function providerQuery(
  { subject, currentAal }: IamContextValue,
  asked: QueryInput,
  extra?: QueryInput,
): QueryInput {
  return { ...plainCopy(extra), ...asked, subject, currentAal: extra?.currentAal ?? currentAal };
}
