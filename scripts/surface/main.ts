// `npm run surface [-- CHECKOUT]` adds a built checkout's public names to the list. It removes none.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { LIST, promisedNames, publicNames } from './public-names.js';

const promised = promisedNames();
const names = new Set([...promised, ...(await publicNames(resolve(process.argv[2] ?? '.')))]);
writeFileSync(LIST, `${[...names].sort().join('\n')}\n`);
console.log(`Added ${names.size - promised.length} names. The list holds ${names.size}.`);
