import { InputError } from '#contracts/errors/input-error.js';
import { baseUrlOf, type DialectName } from '#contracts/schemas/dialects.js';

/** Where the real PDP is. */
export interface Upstream {
  /** The URL that its SDKs are given, in the dialect that the emulator was started for. */
  baseUrl: string;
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
    urlFor(url, dialect) {
      const basePath = baseUrlOf('', dialect);
      // OAuth and the keys lie outside a dialect's base path, at the PDP's origin.
      return url.startsWith(basePath)
        ? baseFor(dialect) + url.slice(basePath.length)
        : origin + url;
    },
  };
}
