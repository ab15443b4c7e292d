/** `visibilitychange` is also fired on the way to the background. */
export function isHidden(): boolean {
  return globalThis.document?.visibilityState === 'hidden';
}

/**
 * Adds or removes a listener for the device coming online and the page returning to the foreground.
 * React Native has neither event. There, a retry that came due in the background runs on resuming.
 */
export function listenForWake(
  method: 'addEventListener' | 'removeEventListener',
  listener: () => void,
): void {
  globalThis.window?.[method]?.('online', listener);
  globalThis.document?.[method]?.('visibilitychange', listener);
}
