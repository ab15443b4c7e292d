import { randomBytes } from 'node:crypto';
import { InputError } from '#contracts/errors/input-error.js';
import { baseUrlOf, type DialectName } from '#contracts/schemas/dialects.js';

/** Where the real PDP is. */
export interface Upstream {
  /** The URL that its SDKs are given, in the dialect that the emulator was started for. */
  baseUrl: string;
  /** This emulator's name in the `Via` header, by which it knows a request that has come back. */
  via: string;
  /** Where a request to the emulator goes. `url` is its path and query string. */
  urlFor(url: string, dialect: DialectName): string;
}

/** Reads `--upstream`: the URL that the PDP's SDKs are given, or just its origin. */
export function parseUpstream(text: string, chosen: DialectName): Upstream {
  const parsed = URL.canParse(text) ? new URL(text) : undefined;
  if (
    !parsed ||
    !/^https?:$/.test(parsed.protocol) ||
    parsed.username ||
    parsed.password ||
    parsed.search
  ) {
    const example = baseUrlOf('https://iam.example.com', chosen);
    throw new InputError(
      `expected an http or https URL without credentials or a query, such as ${example}.`,
    );
  }
  const { origin } = parsed;
  const path = parsed.pathname.replace(/\/$/, '');
  const baseFor = (dialect: DialectName): string =>
    path === '' ? baseUrlOf(origin, dialect) : origin + path;

  return {
    baseUrl: baseFor(chosen),
    via: `1.1 pdpkit-${randomBytes(6).toString('hex')}`,
    urlFor(url, dialect) {
      const basePath = baseUrlOf('', dialect);
      if (url.startsWith(basePath)) return baseFor(dialect) + url.slice(basePath.length);
      // Laravel IAM has OAuth and its keys at the origin. Other PDPs have all under their base.
      return (chosen === 'laravel' ? origin : origin + path) + url;
    },
  };
}
