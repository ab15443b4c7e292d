// A suite once it has been read: variables filled in, paths resolved and defaults applied.

export interface AppRequest {
  method: string;
  url: URL;
  /** Names are in lower case. */
  headers: Record<string, string>;
  body?: string | undefined;
}

export interface CommandProbe {
  run: string | string[];
  folder: string;
}

export type StateProbe = { request: AppRequest } | CommandProbe | { file: string };
export type ResetProbe = { request: AppRequest } | CommandProbe | 'restart';

export interface RoutePlan {
  /** Unique in the suite, such as `GET /items/7`. */
  name: string;
  request: AppRequest;
  /** The same request, from another user. */
  stranger?: AppRequest | undefined;
  state?: StateProbe | undefined;
  reset?: ResetProbe | undefined;
  anyOf: string[];
  advisory: string[];
  /** Globs for the parts of its answers and state that are no data. */
  harmless: string[];
  isPublic: boolean;
}

export interface SuitePlan {
  url: URL;
  routes: RoutePlan[];
  /** May still hold `${PDP_URL}` and `${PDP_CONTROL_URL}`. */
  env: Record<string, string>;
  /** Values that no report may show. */
  secrets: string[];
}

export function mayWrite({ method }: AppRequest): boolean {
  return !['GET', 'HEAD', 'OPTIONS'].includes(method);
}
