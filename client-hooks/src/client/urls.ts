// React Native's URL class is a stub that neither parses nor normalizes, hence the patterns.
const ORIGIN = /^https?:\/\/[^/?#\s]+(?=\/|$)/i;

/** The origin as a browser would write it, or undefined if `url` is not absolute. */
export function originOf(url: string): string | undefined {
  return ORIGIN.exec(url)?.[0]
    .toLowerCase()
    .replace(/^(http:.*):80$|^(https:.*):443$/, '$1$2');
}

/** One spelling for all the ways to write a URL. */
export function normalizeUrl(url: string): string {
  try {
    url = new URL(url).href;
  } catch {
    // Compared as it was given.
  }
  return url.replace(ORIGIN, originOf(url) ?? '');
}

export function trimSlashes(text: string): string {
  return text.replace(/^\/+|\/+$/g, '');
}
