// The tables of the manual's fault catalogue.
import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { DIALECTS } from '#contracts/schemas/dialects.js';
import { catalogue } from '../server/src/dialects/catalogue.js';

/** The page describes all of these in a sentence or two. */
const PLAIN_STATUS = /^status-\d+$/;
const GRPC_STATUS = /^The gRPC status/;

function table(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |\n`)
    .join('');
}

function laravelFaults(level: string): string {
  const rows = catalogue('laravel')
    .filter((fault) => fault.level === level && !PLAIN_STATUS.test(fault.name))
    .map(({ name, description }) => [`\`${name}\``, description]);
  return table(['Fault', 'What the client gets'], rows);
}

/** The faults that Laravel IAM lacks, as the first dialect that has each describes it. */
function otherFaults(): string {
  const all = DIALECTS.flatMap((dialect) =>
    catalogue(dialect).map((fault) => ({ ...fault, dialect })),
  );
  const rows = all.flatMap((fault) => {
    const namesakes = all.filter(({ name }) => name === fault.name);
    const dialects = namesakes.map(({ dialect }) => dialect);
    if (namesakes[0] !== fault || dialects.includes('laravel')) return [];
    if (GRPC_STATUS.test(fault.description)) return [];
    return [[`\`${fault.name}\``, fault.level, dialects.join(', '), fault.description]];
  });
  return table(['Fault', 'Level', 'Dialects', 'What the client gets'], rows);
}

/** Rewrites the table that follows each `<!-- catalogue: LEVEL -->` or `<!-- catalogue: others -->`. */
export async function withFaultTables(path: string): Promise<string> {
  const filled = readFileSync(path, 'utf8').replace(
    /(<!-- catalogue: (\w+) -->\n\n)(?:\|.*\n)*/g,
    (_all, marker, kind) => marker + (kind === 'others' ? otherFaults() : laravelFaults(kind)),
  );
  return format(filled, { ...(await resolveConfig(path)), filepath: path });
}
