// A draft never holds a credential. It names an environment variable in its place.
import { isRecord } from '../../../validation/mistakes.js';
import { isSecretHeader } from '../../../secrets/find-secrets.js';
import { namesASecret } from '../../../secrets/names.js';
import { escapeVariables } from '../suite/variables.js';

/** A JWT, or a key with a prefix such as `sk_live_`, wherever it stands. */
const TOKEN = /eyJ[\w-]+\.[\w-]+\.[\w-]*|\b(?:sk|pk|rk|ghp|gho|glpat|xox[a-z])[_-][\w-]{12,}/g;
const ALSO_SECRET =
  /^(code|otp|pin|sig|pwd|passphrase|nonce|ticket)$|secret|password|token|api.?key/i;
/** A shorter value would be found in paths and words by chance. */
const SHORTEST_FOUND = 8;

export function isSecretField(name: string): boolean {
  return namesASecret(name) || ALSO_SECRET.test(name);
}

export class Credentials {
  /** The variable for each value. */
  readonly #variables = new Map<string, string>();
  /** Values that are credentials somewhere in the file, each with the name that it had there. */
  readonly #known = new Map<string, string>();

  get variables(): string[] {
    return [...new Set(this.#variables.values())];
  }

  /** From now on the value is replaced wherever it stands, under any name. */
  note(name: string, value: string): void {
    if (value.length >= SHORTEST_FOUND && !this.#known.has(value)) this.#known.set(value, name);
  }

  /** `${NAME}`, with a number added if another value has that name. */
  variable(name: string, value = name): string {
    const base = name
      .replace(/([a-z])([A-Z])/g, '$1_$2')
      .replace(/\W+/g, '_')
      .replace(/^_+|_+$/g, '')
      .toUpperCase();
    let variable = this.#variables.get(value) ?? `APP_${base || 'SECRET'}`;
    for (
      let count = 2;
      !this.#variables.has(value) && this.variables.includes(variable);
      count += 1
    ) {
      variable = `APP_${base}_${count}`;
    }
    this.#variables.set(value, variable);
    return `\${${variable}}`;
  }

  header(name: string, value: string): string {
    if (/^(content-type|accept|origin)$/i.test(name)) return this.text(value);
    const [, scheme, token] = /^(Bearer|Basic|Token) +(\S+)$/i.exec(value) ?? [];
    if (token) return `${scheme} ${this.variable('token', token)}`;
    return isSecretHeader(name, value) || isSecretField(name)
      ? this.variable(name, value)
      : this.text(value);
  }

  text(text: string): string {
    const found = [...this.#known].filter(([value]) => text.includes(value));
    for (const [token] of text.matchAll(TOKEN)) found.push([token, 'token']);
    const [longest] = found.sort(([a], [b]) => b.length - a.length);
    if (!longest) return escapeVariables(text);
    const [value, name] = longest;
    return text
      .split(value)
      .map((part) => this.text(part))
      .join(this.variable(name, value));
  }

  data(value: unknown, name = ''): unknown {
    if (Array.isArray(value)) return value.map((item) => this.data(item, name));
    if (isRecord(value)) {
      // All that lies under "credentials" or "auth" is secret.
      const nameOf = (key: string): string => (isSecretField(name) ? `${key}_${name}` : key);
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, this.data(item, nameOf(key))]),
      );
    }
    if (typeof value !== 'string' && typeof value !== 'number') return value;
    if (isSecretField(name) && value !== '') return this.variable(name, String(value));
    return typeof value === 'string' ? this.#withoutInlineSecrets(value) : value;
  }

  /** The query string, from its "?" on. */
  query(parameters: [string, string][]): string {
    const pairs = parameters.map(([name, value]) => {
      const parts = String(this.data(value, name)).split(/(?<!\$)(\$\{APP_\w+\})/);
      const encoded = parts.map((part, place) =>
        place % 2 ? part : encodeURIComponent(part.replaceAll('$${', '${')),
      );
      return `${encodeURIComponent(name)}=${encoded.join('')}`;
    });
    return pairs.length > 0 ? `?${pairs.join('&')}` : '';
  }

  /** As in a GraphQL query: `signIn(password: "hunter2")`. */
  #withoutInlineSecrets(text: string): string {
    return this.text(text).replace(
      /(?<![\w-])([\w-]+)("?\s*[:=]\s*")((?!\$\{APP_)[^"]+)/g,
      (all, name: string, between: string, value: string) =>
        isSecretField(name) ? name + between + this.variable(name, value) : all,
    );
  }
}
