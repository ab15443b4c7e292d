import type { FastifyPluginAsync, HTTPMethods } from 'fastify';
import type { Route } from '#contracts/schemas/faults.js';
import { API_BASE } from '#contracts/schemas/laravel.js';
import type { Emulator } from '../../emulator/emulator.js';
import { type Answer, json } from '../../wire/answer.js';
import type { Call } from '../../http/call.js';
import { exchange } from '../../http/exchange.js';
import type { Settings } from '../../settings/settings.js';
import { admit, warnOfRefusal } from '../../admission/admission.js';
import { check, checkDelegated, readDelegatedCheck, readPlainCheck } from './checks.js';
import {
  listResources,
  listSubjects,
  readTupleFields,
  revokeRelation,
  writeRelation,
} from './relations.js';
import { forward } from '../../http/upstream.js';

const CHECK = 'iam:decisions.check';
const EXPLAIN = 'iam:decisions.explain';
const MANAGE = 'iam:relations.manage';

/** The production PDP's routes under the API base. */
export const apiRoutes: FastifyPluginAsync<Emulator> = async (app, emulator) => {
  const { settings } = emulator;
  const { upstream } = settings;

  function relay(call: Call, path: string): Promise<Answer> {
    return forward(call, upstream + path + (/\?.*/.exec(call.request.url)?.[0] ?? ''));
  }

  /** The request is read first, so that rules and the journal see its query even if it is refused. */
  function add<Input>(
    method: HTTPMethods,
    path: string,
    route: Route,
    permission: string,
    read: (call: Call) => Input,
    answer: (call: Call, input: Input, settings: Settings) => Answer,
  ): void {
    const handler = exchange(route, (call) => {
      warnOfRefusal(call, settings);
      const input = read(call);
      if (upstream) return relay(call, path);
      return admit(call, emulator, permission, () => answer(call, input, settings));
    });
    app.route({ method, url: API_BASE + path, handler });
  }

  add('POST', '/decisions/check', 'check', CHECK, readPlainCheck, check);
  add('POST', '/decisions/explain', 'check', EXPLAIN, readPlainCheck, check);
  add('POST', '/decisions/check-delegated', 'check', CHECK, readDelegatedCheck, checkDelegated);
  add('POST', '/decisions/list-resources', 'list', EXPLAIN, readTupleFields, listResources);
  add('POST', '/decisions/list-subjects', 'list', EXPLAIN, readTupleFields, listSubjects);
  add('POST', '/relations', 'relations', MANAGE, readTupleFields, writeRelation);
  add('DELETE', '/relations', 'relations', MANAGE, readTupleFields, revokeRelation);

  for (const [path, status] of Object.entries({ '/health': 'ok', '/ready': 'ready' })) {
    const handler = exchange('health', (call) =>
      upstream ? relay(call, path) : json(200, { status }),
    );
    app.get(API_BASE + path, handler);
  }
};
