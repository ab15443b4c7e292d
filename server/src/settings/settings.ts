import { randomBytes } from 'node:crypto';
import { InputError, within } from '#contracts/errors/input-error.js';
import { DEFAULT_DIALECT, type DialectName } from '#contracts/schemas/dialects.js';
import { quote } from '#contracts/text/printable.js';
import { isLoopback } from '#contracts/notation/loopback.js';
import type { OptionNamer, PdpOptions } from './options.js';
import { parseRateLimit, PRODUCTION_RATES, type RateLimit } from './rate.js';
import { parseUpstream, type Upstream } from './upstream-url.js';

/** What holds for the emulator's whole life, in every sandbox. */
export interface Settings {
  /** What base URLs and the banner are for. Every dialect is served, whichever this is. */
  dialect: DialectName;
  /** The folder of the certificate, if it serves HTTPS. */
  tls: string | undefined;
  /** It listens beyond loopback. */
  isExposed: boolean;
  controlToken: string | undefined;
  /** Refuse and rewrite what production does, where the lenient mode only warns. */
  production: boolean;
  requireAuth: boolean;
  requireIdempotencyKey: boolean;
  rateLimit: RateLimit | undefined;
  verifyTokens: boolean;
  verifyAal: boolean;
  adminAudience: string | undefined;
  issuer: string | undefined;
  upstream: Upstream | undefined;
}

/** Options that decide verdicts or admission, which are the real PDP's business under `upstream`. */
const LOCAL_ONLY = [
  'stepUp',
  'production',
  'requireAuth',
  'requireIdempotencyKey',
  'rateLimit',
  'verifyTokens',
  'verifyAal',
] as const;

export function settingsFrom(options: PdpOptions, name: OptionNamer): Settings {
  const { production = false, verifyTokens = false, host, issuer, upstream } = options;
  const { dialect = DEFAULT_DIALECT } = options;
  const { rateLimit } = options;
  const usualRate = production ? PRODUCTION_RATES.api : undefined;
  const isExposed = host !== undefined && !isLoopback(host);

  if (issuer !== undefined && !(/^https?:\/\//.test(issuer) && URL.canParse(issuer))) {
    throw new InputError(`${name('issuer')}: expected an http or https URL, got ${quote(issuer)}.`);
  }
  if (options.adminAudience !== undefined && !verifyTokens) {
    throw new InputError(`${name('adminAudience')} has no effect without ${name('verifyTokens')}.`);
  }
  if (options.record !== undefined && !upstream) {
    throw new InputError(`${name('record')} needs ${name('upstream')}: the PDP to record.`);
  }
  const idle = upstream && LOCAL_ONLY.find((option) => [options[option]].flat().some(Boolean));
  if (idle) {
    throw new InputError(
      `${name(idle)} cannot be used with ${name('upstream')}: the real PDP decides that.`,
    );
  }

  return {
    dialect,
    tls: options.tls,
    isExposed,
    controlToken: options.controlToken ?? (isExposed ? randomBytes(16).toString('hex') : undefined),
    production,
    requireAuth: verifyTokens || (options.requireAuth ?? production),
    requireIdempotencyKey: options.requireIdempotencyKey ?? production,
    rateLimit: rateLimit ? within(name('rateLimit'), () => parseRateLimit(rateLimit)) : usualRate,
    verifyTokens,
    verifyAal: options.verifyAal ?? false,
    adminAudience: options.adminAudience,
    issuer,
    upstream: upstream
      ? within(name('upstream'), () => parseUpstream(upstream, dialect))
      : undefined,
  };
}

/** The demands in force, named as their flags are. */
export function enforced({ rateLimit, ...settings }: Settings): string[] {
  return [
    settings.requireAuth && 'require-auth',
    settings.requireIdempotencyKey && 'require-idempotency-key',
    rateLimit && `rate-limit ${rateLimit.requests}/${rateLimit.windowMs / 1000}s`,
    settings.verifyTokens && 'verify-tokens',
    settings.verifyAal && 'verify-aal',
  ].filter((demand) => typeof demand === 'string');
}
