// React Native's URL class adds a slash to every path and resolves nothing, hence the pattern.
const PARTS = /^([a-z][a-z\d+.-]*:\/\/[^/?#]*)?([^?#]*)([^#]*)/i;

export interface Address {
  origin: string;
  path: string;
  /** Empty, or from the question mark on. */
  search: string;
}

export function addressOf(url: string): Address {
  const [, origin = '', path, search = ''] = PARTS.exec(url) ?? [];
  return { origin, path: path || '/', search };
}

function hasStandardUrl(): boolean {
  return new URL('../b', 'http://a.test/a/').href === 'http://a.test/b';
}

/** `url` made absolute. Without a standard URL class, a path counts from the root of `base`. */
export function resolveUrl(url: string, base: string): string {
  if (hasStandardUrl()) return new URL(url, base).href;
  return addressOf(url).origin ? url : `${addressOf(base).origin}/${url.replace(/^\//, '')}`;
}
