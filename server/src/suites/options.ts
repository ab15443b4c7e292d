import { Type } from '@sinclair/typebox';
import { Dictionary, Name } from '#contracts/schemas/building-blocks.js';
import { DialectName } from '#contracts/schemas/dialects.js';
import type { Suite } from '#contracts/schemas/suite.js';
import type { SuiteRunOptions } from '#contracts/verify/app/run-suite.js';
import { checkOptions, Command, Milliseconds } from '#contracts/verify/runner/options.js';

export interface VerifyAppOptions extends SuiteRunOptions {
  /** The path of a suite, or a suite. Default `pdp.app.yaml`. */
  suite?: string | Suite;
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
};

export function checkAppOptions(options: VerifyAppOptions): void {
  checkOptions('verifyApp', options, {}, OPTIONS);
}
