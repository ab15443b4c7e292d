import { readdirSync, readFileSync } from 'node:fs';

export const pages = [
  'README.md',
  'client-hooks/README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].map((path) => ({ path, text: readFileSync(path, 'utf8') }));

/** The code blocks in these languages. One marked `fragment` after its language cannot stand alone. */
export function blocks(...languages) {
  return pages.flatMap(({ path, text }) =>
    [...text.matchAll(/^```(\w+)( fragment)?\n([^]*?)^```/gm)]
      .filter(([, language, fragment]) => languages.includes(language) && !fragment)
      .map(([, language, , code], index) => ({ path, index, language, code })),
  );
}

/** Each command of the shell blocks, without its comment. */
export const commands = blocks('sh').flatMap(({ path, code }) =>
  code
    .replaceAll('\\\n', '')
    .split('\n')
    .map((line) => line.replace(/(^| +)# .*/, ''))
    .filter(Boolean)
    .map((line) => ({ path, line })),
);
