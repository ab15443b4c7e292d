// Verdicts straight from the engine: `POST /__pdp/evaluate` and `POST /__pdp/grid`.
import { type Static, Type } from '@sinclair/typebox';
import { Aal, Closed, Count, Dictionary, Name, Nullable, RaisedAal } from './building-blocks.js';
import { Warning } from './control.js';
import { DialectName } from './dialects.js';
import { Outcome } from './faults.js';
import { Verdict } from './laravel.js';
import { QueryProperties } from './policy.js';

/** All of a query but its subject and its permission. */
export const Circumstances = Closed({
  resource: Type.Optional(Name('Such as `item:7`')),
  organization: Type.Optional(Name()),
  application: Type.Optional(Name()),
  relation: Type.Optional(Name()),
  context: Type.Optional(Dictionary(Type.Unknown())),
  properties: Type.Optional(QueryProperties),
  currentAal: Type.Optional(Aal),
});
export type Circumstances = Static<typeof Circumstances>;

export const EvaluationRequest = Closed({
  subject: Name('`type:id`, or the id of a user'),
  permission: Name(),
  ...Circumstances.properties,
});
export type EvaluationRequest = Static<typeof EvaluationRequest>;

export const Evaluation = Type.Object({
  outcome: Outcome,
  requiredAal: Nullable(RaisedAal),
  policyVersion: Type.Integer(),
  matched: Verdict.properties.matched,
  explanation: Type.Array(Type.String()),
  warnings: Type.Array(Warning),
});
export type Evaluation = Static<typeof Evaluation>;

const AxisRequest = Closed({
  search: Type.Optional(
    Type.String({ maxLength: 255, description: 'Only names that contain this, in any case' }),
  ),
  offset: Type.Optional(Count),
  limit: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: 30,
      expected: 'a whole number from 0 to 30',
      description: '20 by default',
    }),
  ),
});
export type AxisRequest = Static<typeof AxisRequest>;

export const GridRequest = Closed({
  subjects: Type.Optional(AxisRequest),
  permissions: Type.Optional(AxisRequest),
  ...Circumstances.properties,
});
export type GridRequest = Static<typeof GridRequest>;

const Axis = Type.Object({
  names: Type.Array(Type.String()),
  offset: Type.Integer({ description: 'That of the last page, if the one asked for is past it' }),
  total: Type.Integer({ description: 'How many names match the search' }),
});
export type Axis = Static<typeof Axis>;

export const Grid = Type.Object({
  subjects: Axis,
  permissions: Axis,
  outcomes: Type.Array(Type.Array(Outcome), { description: 'A row for each subject' }),
});
export type Grid = Static<typeof Grid>;

export const ExampleRequest = Closed({ dialect: Type.Optional(DialectName) });

/** A request to POST as JSON, made from the policy's names. */
export const Example = Type.Object({
  dialect: DialectName,
  baseUrl: Type.String({ description: "What that dialect's SDKs are given" }),
  url: Type.String(),
  body: Type.Unknown(),
});
export type Example = Static<typeof Example>;
