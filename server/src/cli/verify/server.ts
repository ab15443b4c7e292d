import { InputError, messageOf } from '#contracts/errors/input-error.js';
import type { AuthzenEvaluationRequest } from '#contracts/schemas/authzen.js';
import type { KitDialect } from '#contracts/verify/cases/supported-dialects.js';
import { KIT_LIMITS } from '#contracts/verify/runner/limits.js';
import type { Report } from '#contracts/verify/reports/report.js';
import type { CommandDefinition } from '../flags/command-definition.js';
import {
  addRunOptions,
  dialectOption,
  duration,
  refuseBesideUrl,
  type RunFlags,
  wholeNumber,
} from './flags.js';
import { runAndReport, withEmulator } from './run.js';

interface ServerFlags extends RunFlags {
  dialect?: KitDialect;
  evaluation?: AuthzenEvaluationRequest;
  token?: string;
  policy?: string;
  timeout?: number;
  rate?: number;
  maxQueries?: number;
}

/** `verifyServer` checks its shape. */
function readEvaluation(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(
      `--evaluation: expected JSON with "subject", "action" and "resource". ${messageOf(error)}.`,
    );
  }
}

export const defineServer: CommandDefinition = (verify, trailing) => {
  const count = (flag: string): ((text: string) => number) =>
    wholeNumber(flag, 1, KIT_LIMITS.largestCount);
  const command = verify
    .command('server')
    .description('test a real PDP or a mock of one, without changing it')
    .argument(
      '<base-url>',
      'its API base, such as https://iam.example.com/api/iam/v1, or for AuthZEN its root',
    )
    .addOption(dialectOption('server'))
    .option(
      '--evaluation <json>',
      'for AuthZEN: a request that the PDP accepts, to build the others from',
      readEvaluation,
    )
    .option('--token <token>', 'the bearer token')
    .option('--policy <file>', "also list where the server's verdicts differ from this policy's")
    .option(
      '--max-queries <n>',
      'the most queries to compare (default: 500)',
      count('--max-queries'),
    )
    .option('--rate <n>', 'the most requests in a minute (default: 110)', count('--rate'))
    .option(
      '--timeout <duration>',
      'how long an answer may take (default: 10s)',
      duration('--timeout'),
    );

  addRunOptions(command, "compare with this running emulator's policy").action(
    (baseUrl: string, flags: ServerFlags) => {
      if (trailing.length > 0)
        throw new InputError('"verify server" runs no command. Remove what follows "--".');
      refuseBesideUrl(command, ['policy']);
      const { dialect, evaluation } = flags;
      const { token, policy, maxQueries, rate: requestsPerMinute, timeout: timeoutMs } = flags;
      return runAndReport(command, async (options, terminal) => {
        const { verifyServer } = await import('#contracts/verify/server/verify-server.js');
        const onWait = (ms: number): void => {
          if (ms >= 2000)
            terminal.say(`Waiting ${Math.ceil(ms / 1000)} s, to stay under the rate limit.`);
        };
        const server = {
          baseUrl,
          dialect,
          evaluation,
          token,
          maxQueries,
          requestsPerMinute,
          timeoutMs,
          onWait,
        };
        const run = (url?: string): Promise<Report> => verifyServer({ ...options, ...server, url });
        const report = await (policy === undefined
          ? run(flags.url)
          : withEmulator(command, { policy }, run));
        const drift = report.cases.find(({ id }) => id === 'verdict/drift');
        if (drift?.status === 'pass') terminal.say(`Compared with the policy. ${drift.detail}`);
        return report;
      });
    },
  );
};
