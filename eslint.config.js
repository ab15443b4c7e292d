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
    '(^|/)(server|client-hooks)/|^pdpkit($|/)|^@pdpkit/',
    'contracts drives an emulator over the control API and imports neither it nor the hooks.',
  ),
  forbidImports(
    ['server/src/**'],
    '(^|/)client-hooks/|^@pdpkit/',
    'The emulator does not depend on the hooks.',
  ),
  forbidImports(
    ['server/src/engine/**'],
    '^node:http|fastify|^@pdpkit/|/(api|cli|client-hooks|control|faults|http|identity)/|schemas/laravel',
    'The engine knows no HTTP and no wire format.',
  ),
  forbidImports(
    ['client-hooks/src/**'],
    '(^|/)(server|contracts)/|^pdpkit($|/)|^node:|^react-dom',
    'The hooks ship in apps, React Native ones too: nothing from the server, the kit, Node or the DOM.',
  ),
);
