// Drafts the route for one operation.
import { exactJson, textOf } from '../../../../notation/exact-numbers.js';
import { isRecord } from '../../../../validation/mistakes.js';
import { escapeVariables } from '../../suite/variables.js';
import type { Credentials } from '../credentials.js';
import { canSendHeader, type DraftRoute, FORM } from '../draft.js';
import { encodeAround, type Pair, RequestWriter } from '../request-writer.js';
import { whyLeftOut } from '../session-paths.js';
import type { Description, Part } from './description.js';
import { Examples } from './examples.js';
import { asPairs, inOnePiece } from './styles.js';

export interface Operation {
  method: string;
  template: string;
  pathItem: Part;
  own: Part;
}

export class OperationDrafter {
  /** The names of the headers that a suite cannot have. */
  readonly oddHeaders: string[] = [];
  readonly #headers = new Map<string, string>();
  readonly #cookies: string[] = [];
  readonly #query: string[] = [];
  readonly #writer: RequestWriter;
  readonly #examples: Examples;
  readonly #parameters: Part[];

  constructor(
    private readonly api: Description,
    private readonly credentials: Credentials,
    private readonly operation: Operation,
  ) {
    this.#writer = new RequestWriter(credentials);
    this.#examples = new Examples(api, credentials.markedNames);
    const given = [operation.pathItem, operation.own].flatMap((part) =>
      api.listAt(part, 'parameters'),
    );
    this.#parameters = [
      ...new Map(given.map((part) => [`${part.in} ${part.name}`, part])).values(),
    ];
  }

  /** `base` is what of its server's path the suite's `url` lacks. */
  route(base: string): DraftRoute {
    const { method, template } = this.operation;
    const writer = this.#writer;
    const path = this.#path(base + template);
    for (const part of this.#required('query'))
      this.#query.push(writer.query(asPairs(part, this.#valueOf(part))));
    for (const part of this.#required('header')) {
      const name = String(part.name).toLowerCase();
      this.#setHeader(
        name,
        writer.header(
          name,
          inOnePiece(part, this.#valueOf(part), (text) => text),
        ),
      );
    }
    for (const part of this.#required('cookie'))
      this.#cookies.push(writer.query(asPairs({ explode: false, ...part }, this.#valueOf(part))));
    const isPublic = this.#signIn();
    if (this.#cookies.length > 0) this.#setHeader('cookie', this.#cookies.join('; '));
    const search = this.#query.filter(Boolean).join('&');
    return {
      request: `${method} ${path}${search && `${path.includes('?') ? '&' : '?'}${search}`}`,
      leftOut: whyLeftOut(method, template),
      ...this.#body(),
      headers: Object.fromEntries(this.#headers),
      public: isPublic || undefined,
    };
  }

  #within(place: string): Part[] {
    return this.#parameters.filter((part) => part.in === place);
  }

  #required(place: string): Part[] {
    return this.#within(place).filter(({ required }) => required);
  }

  /** A parameter with `content` is one text of that type, and has no style. */
  #valueOf(parameter: Part): unknown {
    const [type] = Object.keys(this.api.at(parameter, 'content'));
    if (type === undefined) return this.#examples.of(parameter);
    const value = this.#examples.of(this.api.at(parameter, 'content', type));
    return type.includes('json') ? exactJson(value) : textOf(value);
  }

  #setHeader(name: string, value: string): void {
    if (canSendHeader(name, value)) this.#headers.set(name, value);
    else this.oddHeaders.push(name);
  }

  #path(template: string): string {
    const write = (text: string, name: string): string =>
      encodeAround(this.#writer.field(name, text), encodeURIComponent);
    // Some documents tell two operations on one path apart by a fragment.
    const pieces = template.replace(/#.*/s, '').split(/\{([^}]*)\}/);
    const written = pieces.map((piece, place) => {
      if (place % 2 === 0)
        return this.#writer.path(piece.replace(/[\s{\p{Cc}]|\$$/gu, encodeURIComponent));
      const parameter = this.#within('path').find(({ name }) => name === piece);
      return parameter ? inOnePiece(parameter, this.#valueOf(parameter), write) : '1';
    });
    return written.join('');
  }

  /** Adds the credentials of the first way to sign in. True if the operation says that it needs none. */
  #signIn(): boolean {
    const { api, credentials } = this;
    const { own } = this.operation;
    const ways = api.listAt('security' in own ? own : api.root, 'security');
    const names = ways.map((way) => Object.keys(way)).find((way) => way.length > 0);
    for (const name of names ?? []) {
      const scheme = {
        ...api.at(api.root, 'securityDefinitions', name),
        ...api.at(api.root, 'components', 'securitySchemes', name),
      };
      const field = String(scheme.name);
      const pair = (): string =>
        `${encodeAround(escapeVariables(field), encodeURIComponent)}=${credentials.variable(field)}`;
      if (scheme.type !== 'apiKey') {
        const isBasic = /^basic$/i.test(String(scheme.scheme ?? scheme.type));
        const [word, variable] = isBasic ? ['Basic', 'basic'] : ['Bearer', 'token'];
        this.#setHeader('authorization', `${word} ${credentials.variable(variable)}`);
      } else if (scheme.in === 'query') this.#query.push(pair());
      else if (scheme.in === 'cookie') this.#cookies.push(pair());
      else this.#setHeader(field.toLowerCase(), credentials.variable(field));
    }
    return 'security' in own && names === undefined;
  }

  #body(): Partial<DraftRoute> {
    const { api } = this;
    const [swaggerBody] = this.#within('body');
    if (swaggerBody) return this.#json('application/json', swaggerBody);
    const swaggerForm = this.#within('formData');
    if (swaggerForm.length > 0)
      return this.#form(swaggerForm.flatMap((part) => asPairs(part, this.#valueOf(part))));
    const content = api.at(this.operation.own, 'requestBody', 'content');
    const types = Object.keys(content);
    const json = types.find((type) => type.includes('json') || type === '*/*');
    if (json)
      return this.#json(json.includes('*') ? 'application/json' : json, api.at(content, json));
    const form = types.find((type) => type.startsWith(FORM));
    if (!form)
      return types.length > 0
        ? { leftOut: 'Its body is neither JSON nor a plain form. Add one' }
        : {};
    const fields = this.#examples.of(api.at(content, form));
    if (!isRecord(fields)) return this.#form([...new URLSearchParams(textOf(fields))]);
    return this.#form(
      Object.entries(fields).flatMap(([name, value]) =>
        asPairs({ ...api.at(content, form, 'encoding', name), name }, value),
      ),
    );
  }

  #json(type: string, described: Part): Partial<DraftRoute> {
    const body = this.#writer.json(this.#examples.of(described));
    if (type !== 'application/json' || typeof body === 'string')
      this.#setHeader('content-type', escapeVariables(type));
    return { body };
  }

  #form(fields: Pair[]): Partial<DraftRoute> {
    this.#setHeader('content-type', FORM);
    return { body: this.#writer.form(fields) };
  }
}
