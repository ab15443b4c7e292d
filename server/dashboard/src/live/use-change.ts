import { createContext, useContext, useState } from 'react';
import { messageOf } from '#contracts/errors/input-error.js';
import type { Connection } from './connection.js';
import type { ControlApi } from './control-api.js';

export const ConnectionContext = createContext<Connection | null>(null);

export function useConnection(): Connection {
  const connection = useContext(ConnectionContext);
  if (!connection) throw new Error('useConnection must be called inside <App>.');
  return connection;
}

export type Action = (api: ControlApi) => Promise<unknown>;

/** A way to change the emulator, and why the last change was refused. It resolves to its success. */
export function useChange(): [change: (action: Action) => Promise<boolean>, error: string] {
  const connection = useConnection();
  const [error, setError] = useState('');
  async function change(action: Action): Promise<boolean> {
    setError('');
    try {
      await connection.change(action);
      return true;
    } catch (refusal) {
      setError(messageOf(refusal));
      return false;
    }
  }
  return [change, error];
}
