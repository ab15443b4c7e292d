import { writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { codeOf, InputError, messageOf } from '#contracts/errors/input-error.js';
import { printable } from '#contracts/text/printable.js';
import { packageFile } from '#contracts/documents/package-files.js';
import { noDeclarations, readManifest } from '../../policy/manifests.js';
import type { CommandDefinition } from '../flags/command-definition.js';

export const define: CommandDefinition = (program) => {
  const command = program
    .command('init')
    .description('write a commented pdp.yaml')
    .option('--manifest <file>', "take permissions and roles from an app's production manifest")
    .action(init);
  command
    .command('app')
    .description('write pdp.app.yaml, a suite for "verify app"')
    .option(
      '--from <file>',
      'draft its routes from a HAR recording, its zip, or an OpenAPI document',
    )
    .option('--origin <url>', "the app's origin, if the file has several or none")
    .action(initApp);
};

const STARTER = `# What can be asked for.
permissions:
  app:doc.view: {}
  app:doc.edit: { relation: editor } # an editor of the resource may, too
  app:doc.delete: { requiresStepUp: true } # granted only at aal2 or above

roles:
  app:reader:
    permissions: [app:doc.view]
  app:admin:
    permissions: [app:doc.view, app:doc.edit, app:doc.delete]

# Who holds what. Anything not granted is denied, and a deny wins over every permit.
grants:
  - { subject: user:ada, role: app:admin }
  - { subject: user:bo, role: app:reader }
  - { subject: user:ada, permission: app:doc.delete, resource: doc:charter, effect: deny }
  # A grant can also have: organization, application, validFrom, validUntil, and
  #   when: { amount: { "<=": 500 } }

# "member" builds groups and "parent" hierarchies. An owner is an editor, and an editor a viewer.
relations:
  - { subject: user:bo, relation: editor, object: doc:7 }
`;

const FAULTS = `
# Uncomment these to see your app with a slow, unreliable PDP. "pdpkit faults" lists the names.
# faults:
#   - latency: { p50: 80ms, p99: 2s }
#   - { probability: 0.1, fault: status-503 }
`;

function fromManifest(path: string): string {
  const declared = noDeclarations();
  readManifest(path, declared);
  const roles = [...declared.roles.keys()].map((key) => `role: ${key}`);
  const permissions = [...declared.permissions.keys()].map((key) => `permission: ${key}`);
  const grants = (roles.length > 0 ? roles : permissions).map(
    (privilege, index) => `  ${index === 0 ? '' : '# '}- { subject: user:ada, ${privilege} }\n`,
  );
  return `# Permissions and roles come from these files, which are reloaded on save too.
manifests:
  - ${JSON.stringify(relative('.', path).replaceAll('\\', '/'))}

# Who holds what. Anything not granted is denied, and "effect: deny" wins over every permit.
grants:
${grants.join('')}`;
}

/** Starts the file with the line that gives an editor its JSON Schema. Never replaces a file. */
function writeNew(file: string, schemaName: string, text: string): void {
  const schema = relative('.', packageFile(`schemas/${schemaName}.schema.json`)).replaceAll(
    '\\',
    '/',
  );
  try {
    writeFileSync(file, `# yaml-language-server: $schema=${schema}\n\n${text}`, { flag: 'wx' });
  } catch (error) {
    throw new InputError(
      codeOf(error) === 'EEXIST'
        ? `${file} already exists, and was left as it is. Move it away to start again.`
        : `Cannot write ${file}: ${messageOf(error)}.`,
    );
  }
}

function init({ manifest }: { manifest?: string }): void {
  const body = manifest === undefined ? STARTER : fromManifest(manifest);
  writeNew('pdp.yaml', 'policy', body + FAULTS);
  console.log('Wrote pdp.yaml. Serve it with: npx pdpkit serve');
}

async function initApp({ from, origin }: { from?: string; origin?: string }): Promise<void> {
  const { draftSuite } = await import('#contracts/verify/app/drafts/draft-suite.js');
  const { text, notes } = draftSuite(from, origin);
  writeNew('pdp.app.yaml', 'suite', text);
  const next = 'Read it, then run: npx pdpkit verify app -- COMMAND-THAT-STARTS-YOUR-APP';
  console.log(['Wrote pdp.app.yaml.', ...notes, next].map(printable).join('\n'));
}
