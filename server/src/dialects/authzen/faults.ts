// What the catalogue's item faults mean in AuthZEN's shape.
import type { ParsedAnswer, FaultMeaning } from '../dialect.js';
import { fieldsOf, listIn, withFields } from '../loose-json.js';
import { verdictFieldFaults } from '../verdict-field.js';
import { itemError, pendingStepUp, stepUpObligation } from './decisions.js';
import { BROKEN_PAGE, BROKEN_TOKEN } from './pages.js';

interface Place {
  /** The item's index in a batch. */
  item?: number;
  /** The batch may end before its last item. */
  endsEarly?: boolean;
  /** The request asks for a search's second page, or a later one. */
  isNextPage?: boolean;
}

export function decisionsIn({ body }: ParsedAnswer): unknown[] {
  return listIn(body, 'evaluations') ?? [];
}

function edit(parsed: ParsedAnswer, { item }: Place, fields: object): void {
  if (item === undefined) {
    parsed.body = withFields(parsed.body, fields);
  } else {
    const decisions = decisionsIn(parsed);
    if (item < decisions.length) decisions[item] = withFields(decisions[item], fields);
  }
}

function setting(description: string, fields: object): FaultMeaning<Place> {
  return { description, damage: (parsed, place) => edit(parsed, place, fields) };
}

function obliging(type: string, obligation: object): FaultMeaning<Place> {
  const description = `\`decision\` is true, with an obligation of type \`${type}\`.`;
  return setting(description, { decision: true, context: { obligations: [obligation] } });
}

export const FAULTS: Record<string, FaultMeaning<Place>> = {
  ...verdictFieldFaults<Place>('decision', edit),
  deny: setting('A well-formed denial.', { decision: false, context: undefined }),
  'step-up': setting('A denial that asks for step-up to aal2.', pendingStepUp('aal2')),
  'step-up-aal3': setting('A denial that asks for step-up to aal3.', pendingStepUp('aal3')),
  'step-up-obligation': obliging('step-up', stepUpObligation('aal2')),
  'unknown-obligation': obliging('custom', {
    id: 'watermark',
    type: 'custom',
    properties: { watermark: 'confidential' },
  }),
  'item-error': setting(
    'An error for one item, inside a successful batch.',
    itemError(500, 'The emulator injected the fault item-error.'),
  ),
  'item-missing': {
    description: 'A batch without that item.',
    damage(parsed, { item = 0, endsEarly }) {
      // Where a short batch is legal, later items would move up and read as a proper grant.
      decisionsIn(parsed).splice(item, endsEarly ? Infinity : 1);
    },
  },
  'batch-empty': {
    description: 'A batch with no items.',
    damage(parsed) {
      parsed.body = { evaluations: [] };
    },
  },
  'broken-next-page': {
    description: 'Half of the results of a search, and a next page that fails.',
    damage(parsed, { isNextPage }) {
      const results = listIn(parsed.body, 'results') ?? [];
      const half = results.slice(0, Math.ceil(results.length / 2));
      if (isNextPage) parsed.status = BROKEN_PAGE.status;
      parsed.body = isNextPage
        ? BROKEN_PAGE
        : { page: { next_token: BROKEN_TOKEN }, results: half };
    },
  },
  'empty-list': {
    description: 'A search that finds nothing.',
    damage(parsed) {
      const isPaged = fieldsOf(parsed.body).page !== undefined;
      parsed.body = { page: isPaged ? { next_token: '' } : undefined, results: [] };
    },
  },
};

export function damage(fault: string, parsed: ParsedAnswer, place: Place): void {
  FAULTS[fault]?.damage(parsed, place);
}

export function withUnknownFields(body: Record<string, unknown>): Record<string, unknown> {
  if (!Array.isArray(body.evaluations)) return body;
  const evaluations = body.evaluations.map((item) => withFields(item, { risk_score: 0.1 }));
  return { ...body, evaluations };
}
