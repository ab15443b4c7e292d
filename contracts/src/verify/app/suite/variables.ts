// `${NAME}` in a suite stands for an environment variable, and `$${` for a plain `${`.
import { InputError } from '../../../errors/input-error.js';
import { isRecord } from '../../../validation/mistakes.js';
import { isSecretHeader } from '../../reports/secrets.js';

const VARIABLE = /\$\$\{|\$\{([A-Za-z_]\w*)\}/g;
/** A shorter value, such as a user's name or an id, is hidden only if its variable's name says so. */
const SECRET_LENGTH = 12;

export class Variables {
  /** The values that were read and may be credentials. */
  readonly secrets: string[] = [];

  constructor(private readonly env: NodeJS.ProcessEnv) {}

  /** `later` names those that are left for the run to fill in. */
  expand(text: string, later: string[] = [], encode = (value: string): string => value): string {
    return text.replace(VARIABLE, (all, name?: string) => {
      if (name === undefined) return '${';
      if (later.includes(name)) return all;
      const value = Object.hasOwn(this.env, name) ? this.env[name] : undefined;
      if (!value) throw new InputError(`the environment variable ${name} is not set.`);
      const isAddress = /^https?:\/\/[^@?]*$/.test(value);
      if (!isAddress && (value.length >= SECRET_LENGTH || isSecretHeader(name, value)))
        this.secrets.push(value);
      return encode(value);
    });
  }

  expandAll(value: unknown): unknown {
    if (typeof value === 'string') return this.expand(value);
    if (Array.isArray(value)) return value.map((item) => this.expandAll(item));
    if (!isRecord(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, this.expandAll(item)]),
    );
  }
}

export function escapeVariables(text: string): string {
  return text.replaceAll('${', () => '$${');
}
