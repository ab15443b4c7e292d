import type { Case } from '../runner/case.js';
import type { RemotePdp } from './remote-pdp.js';

type ServerCase = Case<RemotePdp>;

export type CaseBuilder = (
  id: string,
  title: string,
  body: (server: RemotePdp) => Promise<unknown>,
  overrides?: Partial<Pick<ServerCase, 'level' | 'control'>>,
) => ServerCase;

/** Builds `must` cases that run only once the case `controlId` has passed. */
export function casesRestingOn(controlId: string): CaseBuilder {
  return (id, title, body, overrides) => ({
    id,
    level: 'must',
    title,
    control: id === controlId ? undefined : controlId,
    run: async (server) => void (await body(server)),
    ...overrides,
  });
}
