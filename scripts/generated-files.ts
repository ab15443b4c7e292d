// The files that are derived from the source and kept in the repository.
import { readFileSync } from 'node:fs';
import { Scenario } from '#contracts/schemas/faults.js';
import { openApiDocument, toJsonSchema } from '#contracts/schemas/openapi.js';
import { Policy } from '#contracts/schemas/policy.js';
import { Suite } from '#contracts/schemas/suite.js';
import { withFaultLists } from './fault-lists.js';

const $schema = 'http://json-schema.org/draft-07/schema#';

function asJson(value: unknown): string {
  return `${JSON.stringify(toJsonSchema(value), null, 2)}\n`;
}

/** What each file should hold, by path. */
export async function generatedFiles(): Promise<Record<string, string>> {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };
  return {
    'schemas/openapi.json': asJson(openApiDocument(version)),
    'schemas/policy.schema.json': asJson({ $schema, ...Policy, patternProperties: { '^x-': {} } }),
    'schemas/scenario.schema.json': asJson({ $schema, title: 'pdpkit scenario', ...Scenario }),
    'schemas/suite.schema.json': asJson({
      $schema,
      title: 'pdpkit suite',
      ...Suite,
      patternProperties: { '^x-': {} },
    }),
    'docs/fault-catalogue.md': await withFaultLists('docs/fault-catalogue.md'),
  };
}
