/** A `fetch` like React Native's: it follows redirects, and has no stream and no `redirected`. */
export async function nativeFetch(url, { redirect, ...init }) {
  const response = await fetch(url, init);
  const text = await response.text();
  const { ok, status, headers } = response;
  return { ok, status, headers, url: response.url, text: async () => text };
}
