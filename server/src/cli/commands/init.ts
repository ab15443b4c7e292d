import { writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { codeOf, InputError, messageOf } from '#contracts/errors/input-error.js';
import { packageFile } from '../../documents/package-files.js';
import { noDeclarations, readManifest } from '../../policy/manifests.js';
import type { CommandDefinition } from '../flags/command-definition.js';

export const define: CommandDefinition = (program) => {
  program
    .command('init')
    .description('write a commented pdp.yaml')
    .option('--manifest <file>', "take permissions and roles from an app's production manifest")
    .action(init);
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

function init({ manifest }: { manifest?: string }): void {
  const schema = relative('.', packageFile('schemas/policy.schema.json')).replaceAll('\\', '/');
  const body = manifest === undefined ? STARTER : fromManifest(manifest);
  try {
    writeFileSync('pdp.yaml', `# yaml-language-server: $schema=${schema}\n\n${body}${FAULTS}`, {
      flag: 'wx',
    });
  } catch (error) {
    throw new InputError(
      codeOf(error) === 'EEXIST'
        ? 'pdp.yaml already exists, and was left as it is. Move it away to start again.'
        : `Cannot write pdp.yaml: ${messageOf(error)}.`,
    );
  }
  console.log('Wrote pdp.yaml. Serve it with: npx pdpkit serve');
}
