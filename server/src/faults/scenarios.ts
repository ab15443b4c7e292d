import { existsSync, readdirSync } from 'node:fs';
import { InputError } from '#contracts/errors/input-error.js';
import { Scenario } from '#contracts/schemas/faults.js';
import { quote } from '#contracts/text/printable.js';
import { findMistakes, isRecord } from '#contracts/validation/mistakes.js';
import { suggest } from '#contracts/validation/nearest-name.js';
import { type Document, refuseIfMistaken } from '#contracts/documents/document.js';
import { MistakeList } from '#contracts/documents/mistake-list.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { readText } from '#contracts/documents/read-text.js';
import { packageFile } from '#contracts/documents/package-files.js';
import { checkRules } from './check-rules.js';

export function loadScenario(document: Document): Scenario {
  const { value } = document;
  const mistakes = new MistakeList(findMistakes(Scenario, value));
  if (isRecord(value)) checkRules(value.faults, ['faults'], mistakes);
  refuseIfMistaken(document, mistakes.items);
  return value as Scenario;
}

export function builtInScenarios(): string[] {
  return readdirSync(packageFile('examples/scenarios')).map((file) => file.replace(/\.yaml$/, ''));
}

/** The built-in scenario of that name, or else the file at that path. */
export function openScenario(nameOrPath: string): Scenario {
  const names = builtInScenarios();
  const isBuiltIn = names.includes(nameOrPath);
  if (!isBuiltIn && !existsSync(nameOrPath)) {
    const advice = suggest(nameOrPath, names);
    throw new InputError(
      `${quote(nameOrPath)} is neither a built-in scenario nor a file.${advice}`,
    );
  }
  const path = isBuiltIn ? packageFile(`examples/scenarios/${nameOrPath}.yaml`) : nameOrPath;
  return loadScenario(parseYaml(readText(path), path));
}
