import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startPdp } from '../src/index.js';
import { post } from './emulator.js';

const suites = JSON.parse(readFileSync('server/test/data/production-verdicts.json', 'utf8'));

function recordedPart({ data, errors }) {
  if (errors) return { errors: Object.keys(errors) };
  for (const list of ['subjects', 'resources']) {
    if (data[list]) return { [list]: data[list].map(({ type, id }) => `${type}:${id}`).sort() };
  }
  const { allowed, policy_version, requires_step_up, required_aal, matched } = data;
  return { allowed, policy_version, requires_step_up, required_aal, matched };
}

test('the recording holds 660 answers', () => {
  expect(suites.flatMap((suite) => suite.cases)).toHaveLength(660);
});

describe.each(suites)('$name', ({ policy, cases }) => {
  let pdp;
  beforeAll(async () => void (pdp = await startPdp({ policy })));
  afterAll(() => pdp.close());

  test.each(cases)('answer %# is what production gave', async (recorded) => {
    const { status, json } = await post(pdp, recorded.path, recorded.request);
    expect({ status, ...recordedPart(json) }, JSON.stringify(recorded.request)).toEqual({
      status: recorded.status,
      ...recorded.expect,
    });
  });
});
