// The files that are derived from the source and kept in the repository.
import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { Scenario } from '#contracts/schemas/faults.js';
import { openApiDocument, toJsonSchema } from '#contracts/schemas/openapi.js';
import { Policy } from '#contracts/schemas/policy.js';
import { Suite } from '#contracts/schemas/suite.js';
import { catalogue } from '../server/src/dialects/catalogue.js';

const $schema = 'http://json-schema.org/draft-07/schema#';

function asJson(value: unknown): string {
  return `${JSON.stringify(toJsonSchema(value), null, 2)}\n`;
}

/** Rewrites the table that follows each `<!-- catalogue: LEVEL -->`. */
async function withFaultTables(path: string): Promise<string> {
  const filled = readFileSync(path, 'utf8').replace(
    /(<!-- catalogue: (\w+) -->\n\n)(?:\|.*\n)*/g,
    (_all, marker, level) => {
      const rows = catalogue()
        .filter((fault) => fault.level === level)
        .map(({ name, description }) => `| \`${name}\` | ${description} |\n`);
      return `${marker}| Fault | What the client gets |\n| --- | --- |\n${rows.join('')}`;
    },
  );
  return format(filled, { ...(await resolveConfig(path)), filepath: path });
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
    'docs/faults.md': await withFaultTables('docs/faults.md'),
  };
}
