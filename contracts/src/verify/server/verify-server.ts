import { Type } from '@sinclair/typebox';
import { connectPdp } from '../../control/client.js';
import { InputError } from '../../errors/input-error.js';
import { AuthzenEvaluationRequest } from '../../schemas/authzen.js';
import { Name } from '../../schemas/building-blocks.js';
import { KIT_LIMITS } from '../runner/limits.js';
import {
  Callback,
  checkOptions,
  Milliseconds,
  readHttpUrl,
  type RunOptions,
} from '../runner/options.js';
import { demandOwnVerdicts } from '../cases/own-verdicts.js';
import { type KitDialect, readKitDialect } from '../cases/supported-dialects.js';
import type { Gap, Report } from '../reports/report.js';
import { runCases } from '../runner/run-cases.js';
import { selectCases } from '../runner/select-cases.js';
import { authzen } from './authzen/index.js';
import { driftCases } from './drift-cases.js';
import { laravel } from './laravel/index.js';
import { type RemoteOptions, RemotePdp } from './remote-pdp.js';

export interface VerifyServerOptions extends RemoteOptions, RunOptions {
  /** The API base of the server under test. */
  baseUrl: string;
  /** The wire format that the server speaks. Default `laravel`. */
  dialect?: KitDialect;
  /** For AuthZEN: a request that the PDP accepts, to build the others from. By default one is made up. */
  evaluation?: AuthzenEvaluationRequest;
  /** An emulator whose policy the server is compared with. Without one, nothing is compared. */
  url?: string;
  /** The most queries to compare. Default 500. */
  maxQueries?: number;
}

const NOT_COMPARED: Gap = {
  what: 'Whether the server decides as your policy does.',
  remedy: 'Give --policy FILE.',
};

const Count = Type.Integer({ minimum: 1, maximum: KIT_LIMITS.largestCount });
const OPTIONS = {
  dialect: Name(),
  evaluation: AuthzenEvaluationRequest,
  token: Type.String(),
  timeoutMs: Milliseconds(),
  requestsPerMinute: Count,
  maxQueries: Count,
  onWait: Callback,
};

/**
 * Holds a PDP, or a mock of one, to the wire contract, and changes nothing in it. Rejects only if
 * it could not run.
 *
 * @example
 * await verifyServer({ baseUrl: 'https://iam.example.com/api/iam/v1', token, url: pdp.url });
 */
export async function verifyServer(options: VerifyServerOptions): Promise<Report> {
  checkOptions('verifyServer', options, { baseUrl: Name() }, OPTIONS);
  const name = readKitDialect('server', options.dialect);
  if (options.evaluation && name !== 'authzen') {
    throw new InputError('An evaluation is an AuthZEN request. Give it with the dialect authzen.');
  }
  const dialect = name === 'authzen' ? authzen(options.evaluation) : laravel;
  const { origin, pathname } = readHttpUrl(options.baseUrl, dialect.exampleUrl);
  // Checked here and not by the schema, whose message would show the token.
  if (!/^[\x21-\x7e]+$/.test(options.token ?? 'none')) {
    throw new InputError('The token must be printable ASCII without spaces, and not empty.');
  }
  const cases = [...dialect.cases];
  if (options.url) {
    const pdp = connectPdp(options.url, options);
    await demandOwnVerdicts(pdp, name);
    cases.push(...(await driftCases(pdp, dialect, options.maxQueries ?? KIT_LIMITS.driftQueries)));
  }
  const baseUrl = [origin, ...pathname.split('/').filter(Boolean)].join('/');
  // People often paste AuthZEN's endpoint in place of the PDP's root.
  const server = new RemotePdp(baseUrl.replace(/\/access\/v1(\/evaluations?)?$/, ''), options);
  try {
    return await runCases(cases, selectCases(cases, options.only), server, options, () =>
      options.url ? [] : [NOT_COMPARED],
    );
  } finally {
    await server.close();
  }
}
