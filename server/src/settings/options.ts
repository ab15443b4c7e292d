import { type Static, Type } from '@sinclair/typebox';
import { Closed, Dictionary, Name } from '#contracts/schemas/building-blocks.js';
import { DialectName } from '#contracts/schemas/dialects.js';
import { FaultRules, Latency, Seed } from '#contracts/schemas/faults.js';
import type { Policy } from '#contracts/schemas/policy.js';

const Flag = Type.Boolean();

export const PdpOptions = Type.Partial(
  Closed({
    policy: Type.Unsafe<string | Policy>(
      Type.Union([Name(), Dictionary(Type.Unknown())], { expected: 'a path or a policy object' }),
    ),
    port: Type.Integer({ minimum: 0, maximum: 65_535, expected: 'a port from 0 to 65535' }),
    host: Name(),
    dialect: DialectName,
    tls: Name(),
    latency: Latency,
    errorRate: Type.Union([Type.Number(), Type.String()]),
    stepUp: Type.Union([Name(), Type.Array(Name())]),
    fault: Name(),
    faults: FaultRules,
    scenario: Name(),
    seed: Seed,
    upstream: Name(),
    record: Name(),
    production: Flag,
    requireAuth: Flag,
    requireIdempotencyKey: Flag,
    rateLimit: Name(),
    verifyTokens: Flag,
    verifyAal: Flag,
    adminAudience: Name(),
    issuer: Name(),
    signingKey: Name(),
    controlToken: Type.String({
      pattern: '^[\\x21-\\x7e]+$',
      expected: 'a token of printable ASCII without spaces',
    }),
  }),
);

/** The options of `pdpkit serve` in camel case, plus `policy` and a list of `faults`. */
export type PdpOptions = Static<typeof PdpOptions>;

/** Gives an option the name that the user knows it by: `errorRate` or `--error-rate`. */
export type OptionNamer = (option: string) => string;
