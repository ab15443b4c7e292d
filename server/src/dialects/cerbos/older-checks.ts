// The two deprecated check routes. Their answers are read and written as those of the present one.
import { parseShallowJson } from '#contracts/notation/json.js';
import type { BodyFormat, Reading } from '../dialect.js';
import { fieldsOf, listIn } from '../loose-json.js';
import type { Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { checkReading } from './check.js';
import { type CheckRequest, readOlderBatchRequest, readOlderSetRequest } from './read-request.js';
import { isResult, type Result, resultsIn } from './results.js';

function formatWith(
  toResults: (body: Values) => Values[],
  fromResults: (results: Result[]) => Values,
): BodyFormat {
  return {
    parse(text) {
      const body = fieldsOf(parseShallowJson(text));
      return { requestId: body.requestId, results: toResults(body) };
    },
    write(body) {
      const results = resultsIn({ status: 200, body }).filter(isResult);
      return JSON.stringify({ requestId: fieldsOf(body).requestId, ...fromResults(results) });
    },
  };
}

function batchFormat({ entries }: CheckRequest): BodyFormat {
  return formatWith(
    (body) =>
      (listIn(body, 'results') ?? []).map((result, index) => {
        const { resourceId: id, ...rest } = fieldsOf(result);
        return { ...rest, resource: { id, kind: entries[index]?.kind } };
      }),
    (results) => ({
      results: results.map(({ resource, ...rest }) => ({ resourceId: resource.id, ...rest })),
    }),
  );
}

function setFormat({ entries }: CheckRequest): BodyFormat {
  const byId = (results: Result[], part: (result: Result) => unknown): Values => ({
    resourceInstances: Object.fromEntries(results.map((each) => [each.resource.id, part(each)])),
  });
  return formatWith(
    ({ resourceInstances, meta }) => {
      const metas = new Map(Object.entries(fieldsOf(fieldsOf(meta).resourceInstances)));
      return Object.entries(fieldsOf(resourceInstances)).map(([id, result]) => ({
        ...fieldsOf(result),
        resource: { id, kind: entries[0]?.kind },
        meta: metas.get(id),
      }));
    },
    (results) => ({
      ...byId(results, ({ actions, validationErrors }) => ({ actions, validationErrors })),
      meta: results.some(({ meta }) => meta) ? byId(results, ({ meta }) => meta) : undefined,
    }),
  );
}

function reader(
  read: (request: PdpRequest) => CheckRequest,
  formatFor: (check: CheckRequest) => BodyFormat,
): (request: PdpRequest) => Reading {
  return (request) => {
    const check = read(request);
    // These answers have no outputs, so a recording of one must not stand for the present route.
    check.asked.isOlderRoute = true;
    return checkReading(check, formatFor(check));
  };
}

export const readOlderBatch = reader(readOlderBatchRequest, batchFormat);
export const readOlderSet = reader(readOlderSetRequest, setFormat);
