import { Type } from '@sinclair/typebox';
import { InputError } from '../../errors/input-error.js';
import { Dictionary, Name } from '../../schemas/building-blocks.js';
import { DialectName } from '../../schemas/dialects.js';
import type { Suite } from '../../schemas/suite.js';
import { quote } from '../../text/printable.js';
import { Rank } from '../reports/report.js';
import { checkOptions, Command, Milliseconds, type RunOptions } from '../runner/options.js';
import { APP_LIMITS } from './limits.js';

export interface VerifyAppOptions extends RunOptions {
  /** The path of a suite, or a suite. Default `pdp.app.yaml`. */
  suite?: string | Suite;
  /** Starts the app, with `PDP_URL` and `PDP_CONTROL_URL` set. Leave it out if the app is running. */
  command?: string[];
  /** A running emulator or sandbox that the app asks. Leave it out to have one started. */
  url?: string;
  /** In place of the suite's. */
  dialect?: DialectName;
  /** The port on which the app finds the PDP. Default: a free one with `command`, else 4010. */
  port?: number;
  /** Has the new emulator serve HTTPS, with the key pair in this folder. A started app trusts it. */
  tls?: string;
  /** The certificate of the emulator at `url`, as PEM, if it serves HTTPS. */
  certificate?: string;
  /** How long the app may take to answer. Default 13000. */
  timeoutMs?: number;
  /** How long the app may take to listen and to get ready. Default 20000. */
  startTimeoutMs?: number;
  /** Gives every fault to every check, also those that cost the app's whole timeout. */
  all?: boolean;
  /** Only failures of this rank or a worse one make `summary.ok` false. */
  failOn?: Rank;
  /** How many copies of the app share the routes, each with its own PDP. Default 1. */
  workers?: number;
  /** Such as `2/5`: runs the second of five shares of the routes. */
  shard?: string;
}

const OPTIONS = {
  suite: Type.Union([Name(), Dictionary(Type.Unknown())], { expected: 'a path or a suite' }),
  command: Command,
  dialect: DialectName,
  port: Type.Integer({ minimum: 0, maximum: 65_535, expected: 'a port from 0 to 65535' }),
  tls: Name(),
  certificate: Name(),
  all: Type.Boolean(),
  timeoutMs: Milliseconds(),
  startTimeoutMs: Milliseconds(),
  failOn: Rank,
  workers: Type.Integer({ minimum: 1, maximum: APP_LIMITS.workers }),
  shard: Type.String({ expected: 'a share such as "2/5"' }),
};

export function readShard(text = '1/1'): { index: number; count: number } {
  const [, index = 0, count = 0] = (/^(\d{1,4})\/(\d{1,4})$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InputError(
    `A shard is written I/N, with I from 1 to N, such as 2/5. Got ${quote(text)}.`,
  );
}

export function checkAppOptions(options: VerifyAppOptions): void {
  checkOptions('verifyApp', options, {}, OPTIONS);
  const { url, tls, port, workers = 1, shard } = options;
  readShard(shard);
  if (url !== undefined && tls !== undefined) {
    throw new InputError(
      '"tls" is for a new emulator, and "url" names a running one. Give one of them.',
    );
  }
  if (workers > 1 && (url !== undefined || port)) {
    throw new InputError(
      `Each of ${workers} workers needs a PDP of its own, so leave out ${url ? '--url' : '--port'}.`,
    );
  }
}
