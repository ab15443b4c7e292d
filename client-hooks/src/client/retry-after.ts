/** How long an error answer asks us to wait, or undefined if it does not. */
export function retryAfterMs(response: Response): number | undefined {
  // So that one wrong header cannot lock a page for good.
  const longestMs = 3_600_000;
  // For a 429 that does not say how long. A browser hides the header unless CORS exposes it.
  const defaultMs = 5000;

  const header = response.headers?.get?.('retry-after') ?? '';
  const ms = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  if (ms >= 0) return Math.min(ms, longestMs);
  return response.status === 429 ? defaultMs : undefined;
}
