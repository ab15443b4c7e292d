// The lists of the manual's fault catalogue.
import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { DIALECTS } from '#contracts/schemas/dialects.js';
import { catalogue } from '../server/src/dialects/catalogue.js';

/** The page describes all of these in a sentence or two. */
const PLAIN_STATUS = /^status-\d+$/;
const GRPC_STATUS = /^The gRPC status/;

function laravelFaults(level: string): string[] {
  return catalogue('laravel')
    .filter((fault) => fault.level === level && !PLAIN_STATUS.test(fault.name))
    .map(({ name, description }) => `\`${name}\`: ${description}`);
}

function grpcFaults(): string[] {
  return catalogue('cerbos')
    .filter(({ wire, description }) => wire === 'grpc' && !GRPC_STATUS.test(description))
    .map(({ name, level, description }) => `\`${name}\` (${level}): ${description}`);
}

/** The HTTP faults that Laravel IAM lacks, as the first dialect that has each describes it. */
function otherFaults(): string[] {
  const all = DIALECTS.flatMap((dialect) =>
    catalogue(dialect).map((fault) => ({ ...fault, dialect })),
  );
  return all.flatMap((fault) => {
    const namesakes = all.filter(({ name }) => name === fault.name);
    const dialects = namesakes.map(({ dialect }) => dialect);
    if (namesakes[0] !== fault || dialects.includes('laravel') || fault.wire === 'grpc') return [];
    return `\`${fault.name}\` (${fault.level}; ${dialects.join(', ')}): ${fault.description}`;
  });
}

function faultsOf(kind: string): string[] {
  if (kind === 'others') return otherFaults();
  return kind === 'grpc' ? grpcFaults() : laravelFaults(kind);
}

/** Rewrites the list that follows each `<!-- catalogue: KIND -->`: a level, `others` or `grpc`. */
export async function withFaultLists(path: string): Promise<string> {
  const filled = readFileSync(path, 'utf8').replace(
    /(<!-- catalogue: (\w+) -->\n\n)(?:- .*\n)*/g,
    (_all, marker, kind) =>
      marker +
      faultsOf(kind)
        .map((fault) => `- ${fault}\n`)
        .join(''),
  );
  return format(filled, { ...(await resolveConfig(path)), filepath: path });
}
