// `${NAME}` in a suite stands for a captured value, one of the kit's own, or an environment
// variable, in that order. `$${` is a plain `${`.
import { InputError } from '../../../errors/input-error.js';
import { isRecord } from '../../../validation/mistakes.js';
import { suggest } from '../../../validation/nearest-name.js';

export const VARIABLE = /\$\$\{|\$\{([A-Za-z_]\w*)\}/g;

export const KIT_VARIABLES = [
  'PDP_URL',
  'PDP_CONTROL_URL',
  'PDP_GRPC_TARGET',
  'PDP_APP_PORT',
  'PDP_WORKER',
  'PDP_ISSUER',
  'PDP_JWKS_URL',
];

/** Writes a value for the place where it goes. A captured one came from the app, and is only text. */
export type Encode = (value: string, isCaptured: boolean) => string;

export function namesIn(text: string): string[] {
  return [...text.matchAll(VARIABLE)].flatMap(([, name]) => name ?? []);
}

export class Variables {
  constructor(
    readonly environment: NodeJS.ProcessEnv,
    readonly kit: Record<string, string>,
    readonly captured: ReadonlyMap<string, string> = new Map(),
    /** Is told of each value that is read. */
    private readonly onRead?: (name: string, value: string) => void,
  ) {}

  with(captured: ReadonlyMap<string, string>): Variables {
    return new Variables(this.environment, this.kit, captured, this.onRead);
  }

  valueOf(name: string): string {
    const captured = this.captured.get(name);
    if (captured !== undefined) return captured;
    const source = [this.kit, this.environment].find((each) => Object.hasOwn(each, name));
    const value = source?.[name];
    if (!value) {
      const near = suggest(name, [...this.captured.keys(), ...Object.keys(this.kit)]);
      const advice = near.startsWith(' Did') ? near : '';
      throw new InputError(
        `the environment variable ${name} is not set, and no earlier step captures it.${advice}`,
      );
    }
    this.onRead?.(name, value);
    return value;
  }

  expand(text: string, encode: Encode = (value) => value): string {
    return text.replace(VARIABLE, (_all, name?: string) =>
      name === undefined ? '${' : encode(this.valueOf(name), this.captured.has(name)),
    );
  }

  expandAll(value: unknown): unknown {
    return mapTexts(value, (text) => this.expand(text));
  }

  /** Fills in only the kit's variables and the captured ones, and leaves all else as it is written. */
  expandOwn(text: string): string {
    return text.replace(VARIABLE, (all, name = '') =>
      this.captured.has(name) || Object.hasOwn(this.kit, name) ? this.valueOf(name) : all,
    );
  }
}

/** Changes every string in some JSON data. */
export function mapTexts(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapTexts(item, change)]),
  );
}

export function escapeVariables(text: string): string {
  return text.replaceAll('${', () => '$${');
}
