// The three ways to give the kit a client: a command, a module, or a function that builds one.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../../errors/input-error.js';
import { clip, quote } from '../../text/printable.js';
import type { DriverQuery } from '../cases/driver-query.js';
import type { KitDialect } from '../cases/supported-dialects.js';
import { CLIENT_DIALECTS } from './client-dialects.js';
import type { ClientConfig, Driver, TokenQuestion } from './driver.js';
import { processDriver, type StartCheck } from './process-driver.js';

/** A client needs `can` or `check`, and `verifyToken` for the `token/` cases. */
export interface ClientUnderTest {
  can?(query: DriverQuery): unknown;
  check?(query: DriverQuery): unknown;
  verifyToken?(token: string, options: Omit<TokenQuestion, 'token'>): unknown;
}

/** Give exactly one. */
export interface ClientSource {
  /** A driver and its arguments, such as `['python3', 'driver.py']`. */
  command?: string[];
  /** The path or package name of a JavaScript module that exports `IamClient`, or for AuthZEN `AuthzenClient`. */
  module?: string;
  /** Builds a client in this process, once for each `baseUrl`. */
  createClient?(config: ClientConfig): ClientUnderTest | Promise<ClientUnderTest>;
}

const SCRIPT = /^[^-\s]\S*\.([cm]?[jt]s|py|php|rb|go|java|jar|sh|pl|exs|dart|kts|lua|dll)$/;
/** EX_CONFIG of sysexits.h. */
const UNUSABLE_MODULE = 78;

// In a process of its own, so that a module that crashes or spins fails one case and not the run.
const MODULE_DRIVER = `
import { createInterface } from 'node:readline';
const [specifier, ...names] = process.argv.slice(1);
let Client;
try {
  const exported = await import(specifier);
  Client = names.map((name) => exported[name] ?? exported.default?.[name]).find(Boolean);
  const hint = exported.AuthzenClient ? ' For its AuthzenClient, give --dialect authzen.' : '';
  if (typeof Client !== 'function') throw new Error('It does not export ' + names[0] + '.' + hint);
} catch (error) {
  console.error(String(error?.message ?? error));
  process.exit(${UNUSABLE_MODULE});
}
let last;
async function grants({ baseUrl, token, timeoutMs, query, verifyToken }) {
  if (last?.baseUrl !== baseUrl) last = { baseUrl, client: new Client({ baseUrl, token, timeoutMs }) };
  const { client } = last;
  if (verifyToken) {
    const { token, ...options } = verifyToken;
    return client.verifyToken(token, options);
  }
  if (client.can) return client.can(query);
  const decision = await client.check(query);
  return decision.allowed && !decision.requiresStepUp;
}
createInterface({ input: process.stdin }).on('line', async (text) => {
  const line = JSON.parse(text);
  const reply = await grants(line).then(
    (granted) => ({ granted: Boolean(granted) }),
    (error) => ({ error: String(error?.message ?? error) }),
  );
  process.stdout.write('\\n' + JSON.stringify({ id: line.id, ...reply }) + '\\n');
});`;

function commandDriver(command: string[], certificate?: string): Driver {
  const checkStart: StartCheck = (_code, output) => {
    const script = command.slice(1).find((word) => SCRIPT.test(word));
    if (script === undefined || existsSync(script)) return;
    const problem = `Cannot run the driver: there is no file ${quote(script)}.`;
    throw new InputError([problem, ...output.slice(0, 5)].join('\n'));
  };
  return processDriver(command, { checkStart, certificate, isConcurrent: false });
}

function moduleDriver(name: string, exportNames: string[], certificate?: string): Driver {
  const isFile = existsSync(name);
  if (!isFile && /^[./]|^[^@]*\.[cm]?[jt]s$/.test(name)) {
    throw new InputError(`Cannot load the module: there is no file ${quote(name)}.`);
  }
  const specifier = isFile ? pathToFileURL(resolve(name)).href : name;
  const command = [
    process.execPath,
    '--input-type=module',
    '-e',
    MODULE_DRIVER,
    '--',
    specifier,
    ...exportNames,
  ];
  const checkStart: StartCheck = (code, output) => {
    if (code !== UNUSABLE_MODULE) return;
    throw new InputError([`Cannot use the module ${quote(name)}.`, ...output].join('\n'));
  };
  return processDriver(command, { checkStart, certificate, isConcurrent: true });
}

function inProcessDriver(createClient: NonNullable<ClientSource['createClient']>): Driver {
  let last: { baseUrl: string; client: ReturnType<typeof createClient> } | undefined;

  const grants = async (...[line]: Parameters<Driver['ask']>): Promise<unknown> => {
    const { baseUrl, token, timeoutMs } = line;
    if (last?.baseUrl !== baseUrl) {
      last = { baseUrl, client: createClient({ baseUrl, token, timeoutMs }) };
    }
    const client = await last.client;
    if ('verifyToken' in line) {
      const { token: jwt, ...options } = line.verifyToken;
      if (!client.verifyToken) throw new Error('The client has no verifyToken method.');
      return client.verifyToken(jwt, options);
    }
    // A copy, since the kit compares what arrives with what it asked.
    const query = structuredClone(line.query);
    if (client.can) return client.can(query);
    if (!client.check) throw new Error('The client has neither a can nor a check method.');
    const decision = Object(await client.check(query)) as Record<string, unknown>;
    return decision.allowed && !decision.requiresStepUp;
  };

  return {
    isWarm: true,
    isConcurrent: true,
    ask: (line) =>
      grants(line).then(
        (granted) => ({ kind: 'answer', granted: Boolean(granted) }),
        (error: unknown) => ({
          kind: 'answer',
          granted: false,
          error: clip(messageOf(error), 300),
        }),
      ),
    output: () => [],
    stop: async () => {},
  };
}

/** A driver in a process of its own is made to trust `certificate`. */
export function openDriver(
  { command, module, createClient }: ClientSource,
  dialect: KitDialect,
  certificate?: string,
): Driver {
  if ([command, module, createClient].filter(Boolean).length === 1) {
    if (command) return commandDriver(command, certificate);
    if (module) return moduleDriver(module, CLIENT_DIALECTS[dialect].exportNames, certificate);
    if (createClient) return inProcessDriver(createClient);
  }
  throw new InputError('Give exactly one of "command", "module" and "createClient".');
}
