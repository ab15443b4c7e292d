import { Option } from 'commander';
import { type DialectName, DIALECTS } from '#contracts/schemas/dialects.js';
import { catalogue } from '../../dialects/catalogue.js';
import { builtInScenarios, openScenario } from '../../faults/scenarios.js';
import { packageFile } from '#contracts/documents/package-files.js';
import { coloursFor } from '../output/colours.js';
import type { CommandDefinition } from '../flags/command-definition.js';

export const define: CommandDefinition = (program) => {
  program
    .command('faults')
    .description('list the faults and the built-in scenarios')
    .addOption(new Option('--dialect <name>', 'whose faults (default: laravel)').choices(DIALECTS))
    .option('--json', 'print the faults as JSON')
    .action(list);
};

const LEVELS = {
  must: 'must: a client that grants is not fail-closed (any status-400 to status-599 works)',
  should: 'should: a careful client denies',
  benign: 'benign: a correct client still grants',
};

function list({ json, dialect }: { json?: boolean; dialect?: DialectName }): void {
  const faults = catalogue(dialect);
  if (json) return console.log(JSON.stringify({ faults }));
  const { bold } = coloursFor(process.stdout);
  const row = (name: string, description = ''): void =>
    console.log(`  ${name.padEnd(25)}${description}`);
  for (const [level, heading] of Object.entries(LEVELS)) {
    console.log(bold(heading));
    for (const fault of faults) if (fault.level === level) row(fault.name, fault.description);
    console.log();
  }
  console.log(
    bold(`scenarios, for --scenario: copy one from ${packageFile('examples/scenarios')}`),
  );
  for (const name of builtInScenarios()) row(name, openScenario(name).description);
}
