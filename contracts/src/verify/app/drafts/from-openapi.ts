// Drafts one route for each operation of an OpenAPI 3 or Swagger 2 document.
import { Type } from '@sinclair/typebox';
import { Dictionary } from '../../../schemas/building-blocks.js';
import { findMistakes } from '../../../validation/mistakes.js';
import { type Document, refuseIfMistaken } from '../../../documents/document.js';
import { MistakeList } from '../../../documents/mistake-list.js';
import type { Credentials } from './credentials.js';
import { type Draft, type DraftRoute, whyLeftOut } from './draft.js';
import { OpenApi, type Part } from './openapi-examples.js';

const METHODS = ['get', 'post', 'put', 'patch', 'delete'];
const FORM = 'application/x-www-form-urlencoded';
const USUAL_ORIGIN = 'http://127.0.0.1:3000';

const Mappings = Type.Optional(Type.Array(Type.Object({})));
const Operation = Type.Optional(
  Type.Object({
    parameters: Mappings,
    security: Mappings,
    requestBody: Type.Optional(Type.Object({})),
  }),
);
const PathItem = Type.Object({
  parameters: Mappings,
  ...Object.fromEntries(METHODS.map((method) => [method, Operation])),
});
const Description = Type.Object({
  servers: Type.Optional(Type.Array(Type.Object({ url: Type.String() }))),
  security: Mappings,
  paths: Dictionary(Type.Unknown()),
});

function urlOf(api: OpenApi, origin: string | undefined): string {
  const { host, basePath = '', schemes } = api.root.value;
  const addresses = api
    .listAt(api.root, 'servers')
    .map((server) =>
      String(server.value.url).replace(/\{([^}]*)\}/g, (_all, name: string) =>
        String(api.at(server, 'variables', name).value.default ?? ''),
      ),
    );
  const scheme = Array.isArray(schemes) ? schemes[0] : 'http';
  const fromSwagger =
    typeof host === 'string' ? `${scheme}://${host}${basePath}` : String(basePath);
  const address =
    addresses.find((each) => /\/\/(localhost|127\.)/.test(each)) ?? addresses[0] ?? fromSwagger;
  const url = new URL(URL.canParse(address, USUAL_ORIGIN) ? address : '', USUAL_ORIGIN);
  return (origin ?? url.origin) + url.pathname.replace(/\/$/, '');
}

class Drafter {
  readonly #query: [string, string][] = [];
  readonly #secretQuery: string[] = [];
  readonly #headers: Record<string, string> = {};

  constructor(
    private readonly api: OpenApi,
    private readonly credentials: Credentials,
    private readonly operation: Part,
  ) {}

  route(method: string, template: string, pathItem: Part): DraftRoute {
    const { api, credentials, operation } = this;
    const given = [...api.listAt(pathItem, 'parameters'), ...api.listAt(operation, 'parameters')];
    const parameters = [
      ...new Map(given.map((part) => [`${part.value.in} ${part.value.name}`, part])).values(),
    ];
    const within = (place: string): Part[] => parameters.filter(({ value }) => value.in === place);
    const required = (place: string): [string, string][] =>
      within(place)
        .filter(({ value }) => value.required)
        .map((part) => [String(part.value.name), String(api.exampleOf(part))]);

    const path = template.replace(/\{([^}]*)\}/g, (_all, name: string) => {
      const parameter = within('path').find(({ value }) => value.name === name);
      return String(
        credentials.data(
          encodeURIComponent(String(parameter ? api.exampleOf(parameter) : 1)),
          name,
        ),
      );
    });
    this.#query.push(...required('query'));
    for (const [name, value] of required('header'))
      this.#headers[name.toLowerCase()] = credentials.header(name, value);
    const isPublic = this.#signIn();
    const search = [credentials.query(this.#query).slice(1), ...this.#secretQuery]
      .filter(Boolean)
      .join('&');
    return {
      request: `${method.toUpperCase()} ${path}${search && `?${search}`}`,
      leftOut: whyLeftOut(template),
      ...this.#body(within('body')[0], within('formData')),
      headers: this.#headers,
      public: isPublic || undefined,
    };
  }

  /** Adds the credentials of the first way to sign in. True if the operation says that it needs none. */
  #signIn(): boolean {
    const { api, credentials, operation } = this;
    const ways = api.listAt('security' in operation.value ? operation : api.root, 'security');
    for (const name of Object.keys(ways[0]?.value ?? {})) {
      const scheme = {
        ...api.at(api.root, 'securityDefinitions', name).value,
        ...api.at(api.root, 'components', 'securitySchemes', name).value,
      };
      const field = String(scheme.name);
      if (scheme.type !== 'apiKey') {
        const isBasic = /^basic$/i.test(String(scheme.scheme ?? scheme.type));
        this.#headers.authorization = isBasic
          ? `Basic ${credentials.variable('basic')}`
          : `Bearer ${credentials.variable('token')}`;
      } else if (scheme.in === 'query')
        this.#secretQuery.push(`${encodeURIComponent(field)}=${credentials.variable(field)}`);
      else if (scheme.in === 'cookie')
        this.#headers.cookie = `${field}=${credentials.variable(field)}`;
      else this.#headers[field.toLowerCase()] = credentials.variable(field);
    }
    return (
      'security' in operation.value && ways.every(({ value }) => Object.keys(value).length === 0)
    );
  }

  #body(swaggerBody: Part | undefined, swaggerForm: Part[]): Partial<DraftRoute> {
    const { api, credentials } = this;
    if (swaggerBody) return { body: credentials.data(api.exampleOf(swaggerBody)) };
    if (swaggerForm.length > 0) {
      this.#headers['content-type'] = FORM;
      return {
        body: credentials.data(
          Object.fromEntries(swaggerForm.map((part) => [part.value.name, api.exampleOf(part)])),
        ),
      };
    }
    const content = api.at(api.at(this.operation, 'requestBody'), 'content');
    const types = Object.keys(content.value);
    const type = types.find((each) => each.includes('json')) ?? types.find((each) => each === FORM);
    if (!type)
      return types.length > 0
        ? { leftOut: 'Its body is neither JSON nor a plain form. Add one' }
        : {};
    if (type !== 'application/json') this.#headers['content-type'] = type;
    return { body: credentials.data(api.exampleOf(api.at(content, type))) };
  }
}

export function draftFromOpenApi(
  document: Document,
  credentials: Credentials,
  origin?: string,
): Draft {
  refuseIfMistaken(document, findMistakes(Description, document.value));
  const mistakes = new MistakeList();
  const api = new OpenApi({ value: document.value as Part['value'], path: [] }, mistakes);
  const paths = Object.entries(api.at(api.root, 'paths').value).filter(
    ([template]) => !template.startsWith('x-'),
  );
  const routes = paths.flatMap(([template, written]) => {
    const place = ['paths', template];
    if (!template.startsWith('/')) mistakes.add(place, 'a path has to start with "/".');
    for (const { path, message } of findMistakes(PathItem, written))
      mistakes.add([...place, ...path], message);
    const item = api.at(api.root, ...place);
    return METHODS.filter((method) => method in item.value).map((method) =>
      new Drafter(api, credentials, api.at(item, method)).route(method, template, item),
    );
  });
  if (routes.length === 0 && mistakes.items.length === 0)
    mistakes.add(['paths'], 'expected at least one operation.');
  refuseIfMistaken(document, mistakes.items);

  const notes = [
    'Ids and bodies come from examples or are made up. Give them values that the app has.',
  ];
  if (api.unopened.size > 0)
    notes.push(
      `Did not open ${[...api.unopened].join(', ')}. Bundle the document to have them read.`,
    );
  // A record that is deleted first would be missing from the other routes.
  const isDelete = ({ request }: DraftRoute): number => Number(request.startsWith('DELETE'));
  return {
    url: urlOf(api, origin),
    routes: routes.sort((a, b) => isDelete(a) - isDelete(b)),
    notes,
  };
}
