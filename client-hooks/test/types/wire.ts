// Holds the package's types to the wire schemas. `npm run typecheck` compiles it.
import type { Static } from '@sinclair/typebox';
import { expectTypeOf } from 'vitest';
import type * as Wire from '../../../contracts/src/schemas/laravel.js';
import type { Decision, DecisionMatch, Resource, Subject } from '../../src/index.js';
import type { CheckBody } from '../../src/query/check-body.js';

type CamelCase<Name> = Name extends `${infer Head}_${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;
type CamelKeys<Shape> = { [Key in keyof Shape as CamelCase<Key>]: Shape[Key] };

type PlainBody = Omit<CheckBody, 'actors' | 'delegation_grant_id'>;
type DelegatedRequest = Static<typeof Wire.DelegatedRequest>;

// What is sent is a valid request, with every key but the optional `relation`.
expectTypeOf<PlainBody>().toExtend<Wire.CheckRequest>();
expectTypeOf<keyof PlainBody>().toEqualTypeOf<Exclude<keyof Wire.CheckRequest, 'relation'>>();
expectTypeOf<CheckBody & { actors: string[] }>().toExtend<DelegatedRequest>();
expectTypeOf<keyof CheckBody>().toEqualTypeOf<Exclude<keyof DelegatedRequest, 'relation'>>();
expectTypeOf<Required<Subject>>().toEqualTypeOf<Wire.Reference>();

// A decision is a verdict in camel case, less `failed_conditions`, which is always empty.
expectTypeOf<Omit<Decision, 'matched'>>().toEqualTypeOf<
  CamelKeys<Omit<Wire.Verdict, 'matched' | 'failed_conditions'>>
>();
expectTypeOf<Wire.Verdict['matched'][number]>().toExtend<DecisionMatch>();
expectTypeOf<
  CamelKeys<Omit<Wire.DelegatedResponse, 'actors' | 'sub_decisions' | 'reason'>>
>().toEqualTypeOf<Pick<Decision, 'allowed' | 'decisionId' | 'policyVersion' | 'requiresStepUp'>>();

expectTypeOf<Static<typeof Wire.ListResourcesResponse>['data']['resources']>().toEqualTypeOf<
  Resource[]
>();
