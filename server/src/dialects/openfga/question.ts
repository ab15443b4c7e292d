// What a check and a list both ask: a query, and the tuples that count for it alone.
import type { OpenFgaTupleKey } from '#contracts/schemas/openfga.js';
import { clip } from '#contracts/text/printable.js';
import type { Query } from '../../engine/types.js';
import { parseReference } from '#contracts/notation/reference.js';
import type { Tuple } from '../../policy/tuple-index.js';
import { objectAt, refuseField, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { readTuples, textOf } from './read-tuples.js';

const LONGEST_VARIANT = 1000;

export interface Question {
  query: Query;
  contextual: Tuple[];
}

/** The segment after `/stores/`. */
export function storeOf({ path }: PdpRequest): string {
  return path.split('/', 3)[2] ?? '';
}

/** Each store and each model has verdicts of its own. */
export function askedIn(request: PdpRequest): Values {
  const asked = { dialect: 'openfga', store: storeOf(request) };
  const model = request.body.authorization_model_id ?? '';
  if (typeof model !== 'string') refuseField('authorization_model_id', 'a string', model);
  return model === '' ? asked : { ...asked, model };
}

/** `prefix` is where `fields` stands in the body, for messages. */
export function readQuestion(
  key: OpenFgaTupleKey,
  fields: Values,
  asked: Values,
  prefix = '',
): Question {
  return {
    query: {
      subject: parseReference(key.user),
      permission: key.relation,
      organization: undefined,
      application: undefined,
      resource: key.object,
      relation: key.relation,
      context: objectAt(`${prefix}context`, fields.context ?? {}),
      currentAal: 'aal1',
      asked,
    },
    contextual: readTuples(`${prefix}contextual_tuples`, fields.contextual_tuples),
  };
}

/** Contextual tuples change an outcome, and are no part of the query that the journal shows. */
export function variantOf(contextual: Tuple[]): string | undefined {
  if (contextual.length === 0) return undefined;
  return clip(contextual.map(textOf).join(), LONGEST_VARIANT);
}
