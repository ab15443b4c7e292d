import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { readComposeFile } from './compose-file.js';
import { isIgnored } from './dockerfile.js';

const schemaFile = new URL('compose-spec/compose.schema.json', import.meta.url);
// Its `$schema` spells draft 7 with https, which Ajv does not know by that name.
const { $schema, ...schema } = JSON.parse(readFileSync(schemaFile, 'utf8'));
const validate = new Ajv({ strict: false, validateFormats: false }).compile(schema);

test('the compose file fits the Compose Specification, and a misspelt key would not', () => {
  const file = readComposeFile();
  validate(file);
  expect(validate.errors).toBeNull();
  file.services.pdp.enviroment = {};
  expect(validate(file)).toBe(false);
});

test('only the emulator starts without a profile', () => {
  const services = Object.entries(readComposeFile().services);
  expect(services.filter(([, { profiles }]) => !profiles).map(([name]) => name)).toEqual(['pdp']);
});

test('what is published is on loopback, and has no control token that others could know', () => {
  const published = Object.values(readComposeFile().services).filter(({ ports }) => ports);
  expect(published.flatMap(({ ports }) => ports)).toEqual([
    '127.0.0.1:4010:4010',
    '127.0.0.1:4011:4010',
    '127.0.0.1:4000:4000',
  ]);
  for (const { environment } of published) expect(environment.PDPKIT_CONTROL_TOKEN).toBeFalsy();
});

test('local files stay out of the build', () => {
  const local = ['.env', 'pdp.yaml', '.git/config', 'node_modules/x', 'client-hooks/dist/x.js'];
  expect([...local, 'server/src/app.ts'].filter(isIgnored)).toEqual(local);
});
