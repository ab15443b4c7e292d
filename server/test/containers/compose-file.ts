import { readFileSync } from 'node:fs';
import { CORE_SCHEMA, load, mergeTag } from 'js-yaml';

/** docker-compose.yml, with each `${NAME:-default}` filled in as Compose does. */
export function readComposeFile(variables = {}) {
  const written = load(readFileSync('docker-compose.yml', 'utf8'), {
    schema: CORE_SCHEMA.withTags(mergeTag),
  });
  return JSON.parse(JSON.stringify(written), (_key, value) => {
    if (typeof value !== 'string') return value;
    const filled = value.replace(
      /\$\{(\w+):-([^}]*)\}/g,
      (_, name, usual) => variables[name] || usual,
    );
    if (filled.includes('$'))
      throw new Error(`Only \${NAME:-default} is understood here: ${value}`);
    return filled;
  });
}
