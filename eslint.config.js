import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Forbids imports that match `regex` in `files`, dynamic ones too. */
function forbidImports(files, regex, message, { allowTypeImports = false } = {}) {
  const selector = `ImportExpression[source.value=/${regex.replaceAll('/', '\\x2F')}/]`;
  return {
    files,
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { patterns: [{ regex, message, allowTypeImports }] },
      ],
      'no-restricted-syntax': ['error', { selector, message }],
    },
  };
}

/** The folders of server/src, lowest first. Each imports only from those before it, types included. */
export const LAYERS = [
  'limits',
  'settings',
  'wire',
  'faults',
  'policy',
  'engine',
  'sandbox',
  'dialects',
  'recording',
  'fetch',
  'http',
  'identity',
  'admission',
  'control',
  'emulator',
  'app-host',
  'testing',
  'cli',
];

/** What a layer must not know of, besides the layers above it. */
const STRANGERS = {
  faults: ['schemas/(laravel|authzen|opa|openfga|cerbos)'],
  engine: ['^node:', 'fastify', '/(wire|faults)/', 'schemas/(laravel|authzen|opa|openfga|cerbos)'],
  // Dialects answer inside a browser too.
  dialects: ['^node:', 'fastify', 'undici'],
};

// One rule for each folder, since a later rule for the same files would replace an earlier one.
const layerRules = LAYERS.map((layer, index) => {
  const above = LAYERS.slice(index + 1).map((name) => `^(\\.\\./)+${name}/`);
  const forbidden = ['(^|/)client-hooks/', '^@pdpkit/', '/contracts/src/', ...above];
  return forbidImports(
    [`server/src/${layer}/**`],
    [...forbidden, ...(STRANGERS[layer] ?? [])].join('|'),
    `${layer}/ may import only the layers before it, and contracts as #contracts/. See LAYERS and STRANGERS in eslint.config.js.`,
  );
});

export default defineConfig(
  { ignores: ['**/dist/', '.reports/'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    plugins: { 'react-hooks': reactHooks },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    files: ['client-hooks/src/**', 'server/dashboard/**', 'examples/shop/**'],
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  {
    files: ['**/src/**/*.{ts,tsx}', 'scripts/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['**/test/**'],
    rules: {
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/explicit-function-return-type': 'off',
    },
  },
  forbidImports(
    ['contracts/src/**'],
    '(^|/)(server/src|client-hooks)/|^pdpkit($|/)|^@pdpkit/',
    'contracts drives an emulator over the control API and imports neither it nor the hooks.',
  ),
  forbidImports(
    ['server/src/**'],
    '(^|/)client-hooks/|^@pdpkit/',
    'The emulator does not depend on the hooks.',
  ),
  layerRules,
  forbidImports(
    ['client-hooks/src/**'],
    '(^|/)(server|contracts)/|^pdpkit($|/)|^node:|^react-dom',
    'The hooks ship in apps, React Native ones too: nothing from the server, the kit, Node or the DOM.',
  ),
);
