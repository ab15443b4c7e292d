import { useEffect, useState } from 'react';
import { messageOf } from '#contracts/errors/input-error.js';
import type { Status } from '#contracts/schemas/control.js';
import { useConnection } from './use-change.js';

const TYPING_MS = 80;
/** Relations written through the API and grants that lapse change verdicts without a sign. */
const REFRESH_MS = 3000;

export interface Answer<T> {
  value?: T;
  error?: string;
  /** It answers an earlier question, and the new one is on its way. */
  isStale: boolean;
}

/** The engine's answer to `body`, kept up to date. Without a body, nothing is asked. */
export function useAnswer<T>(path: string, body: object | undefined, status: Status): Answer<T> {
  const { api } = useConnection();
  const { run, policy, stepUp, clock } = status;
  const text = JSON.stringify(body) as string | undefined;
  const key = JSON.stringify([text, run, policy.revision, stepUp, clock.offsetMs]);
  const [last, setLast] = useState<{ key: string; value?: T; error?: string }>();

  useEffect(() => {
    if (text === undefined) return;
    const asking = new AbortController();
    const ask = async (): Promise<void> => {
      const result = await api.call<T>('POST', path, JSON.parse(text), asking.signal).then(
        (value) => ({ value }),
        (error: unknown) => ({ error: messageOf(error) }),
      );
      if (asking.signal.aborted) return;
      setLast({ key, ...result });
      timer = setTimeout(ask, REFRESH_MS);
    };
    let timer = setTimeout(ask, TYPING_MS);
    return () => {
      asking.abort();
      clearTimeout(timer);
    };
  }, [api, path, text, key]);

  if (text === undefined) return { isStale: false };
  return { value: last?.value, error: last?.error, isStale: last?.key !== key };
}
