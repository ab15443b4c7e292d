import { expect, test } from 'vitest';
import { catalogue } from '../../src/dialects/catalogue.js';
import { documents, lastEntry, warningKinds } from '../documents.js';
import { checkFrame, grpcClient, rawCall } from './grpc.js';
import { asking, check, doc, entry, principal } from './requests.js';

const ONE = asking(entry(1, 'edit'));
const EDITING = { principal, resource: doc(1), action: 'edit' };
const FAULTS = catalogue('cerbos');

const isWhole = ({ bytes }) => bytes.length > 5 && bytes.readUInt32BE(1) === bytes.length - 5;
/** In the order of their codes, from 1. */
const STATUSES = `cancelled unknown invalid-argument deadline-exceeded not-found already-exists
  permission-denied resource-exhausted failed-precondition aborted out-of-range unimplemented
  internal unavailable data-loss unauthenticated`.split(/\s+/);

/** What each of gRPC's own faults looks like on the stream. */
const CASES = {
  ...Object.fromEntries(
    STATUSES.map((name, index) => [`grpc-${name}`, { status: index + 1, length: 0 }]),
  ),
  'grpc-reset-stream': { status: undefined, reset: 2, goAway: false },
  'grpc-goaway': { status: undefined, goAway: true },
  'grpc-no-trailers': { status: undefined, isWhole: true },
  'grpc-error-with-verdict': { status: 13, isWhole: true },
  'grpc-no-message': { status: 0, length: 0 },
  'grpc-empty-message': { status: 0, length: 5 },
  'grpc-cut-message': {
    status: 0,
    isWhole: false,
    length: expect.toSatisfy((length) => length > 5),
  },
};

test("each of gRPC's own faults is on the stream, and is left out over HTTP", async () => {
  const pdp = await documents('cerbos');
  const own = FAULTS.filter(({ wire }) => wire === 'grpc');
  expect(own).toHaveLength(23);
  for (const { name: fault } of own) {
    await pdp.setFaults([{ fault }]);
    const seen = await rawCall(pdp, checkFrame(ONE));
    expect({ ...seen, isWhole: isWhole(seen), length: seen.bytes.length }, fault).toMatchObject(
      CASES[fault],
    );
    expect(await lastEntry(pdp), fault).toMatchObject({
      fault,
      outcome: 'granted',
      pending: false,
    });
    expect((await check(pdp, ONE)).json.results[0].actions.edit).toBe('EFFECT_ALLOW');
    expect((await lastEntry(pdp)).items[0].fault).toBeNull();
    expect(await warningKinds(pdp)).toEqual(['fault-not-applicable']);
  }
});

test('the SDK gets no grant under any fault that applies over gRPC, and recovers from each', async () => {
  const pdp = await documents('cerbos');
  const cerbos = grpcClient(pdp);
  const isGranted = () =>
    cerbos.checkResources(ONE).then(
      (answer) => answer.isAllowed(EDITING) === true,
      () => false,
    );
  for (const { name: fault, wire, level } of FAULTS) {
    if (fault === 'hang' || fault === 'hold') continue;
    await pdp.setFaults([{ fault, times: 1 }]);
    expect(await isGranted(), fault).toBe(wire === 'http' || level === 'benign');
    expect((await lastEntry(pdp)).items[0].fault, fault).toBe(wire === 'http' ? null : fault);
    await pdp.clearFaults();
    await expect.poll(isGranted, { message: fault, timeout: 10_000 }).toBe(true);
  }
});

test("an HTTP status becomes gRPC's, so scenarios work on both wires", async () => {
  const pdp = await documents('cerbos', { errorRate: 1 });
  await expect(grpcClient(pdp).isAllowed(EDITING)).rejects.toMatchObject({ code: 14 });
});

test('a hanging call ends when its client leaves, a held one on release, and neither blocks the connection', async () => {
  const faults = [
    { match: { resource: 'doc:2' }, fault: 'hang' },
    { match: { resource: 'doc:3' }, fault: 'hold' },
  ];
  const pdp = await documents('cerbos', { faults });
  const cerbos = grpcClient(pdp);
  const leaving = new AbortController();
  const hanging = cerbos.isAllowed({ ...EDITING, resource: doc(2) }, { signal: leaving.signal });
  const held = cerbos.isAllowed({ ...EDITING, resource: doc(3) });
  await pdp.waitForRequests(2, { pending: true });
  expect(await cerbos.isAllowed(EDITING)).toBe(true);
  leaving.abort();
  await expect(hanging).rejects.toMatchObject({ code: 1 });
  await pdp.release();
  expect(await held).toBe(true);
  const [left] = await pdp.waitForRequests(1, { fault: 'hang', pending: false });
  expect(left.clientLeft).toBe(true);
});

test('a reset of the sandbox ends its hanging calls without a verdict', async () => {
  const pdp = await documents('cerbos', { fault: 'hang' });
  const ended = expect(grpcClient(pdp).isAllowed(EDITING)).rejects.toMatchObject({ code: 1 });
  await pdp.waitForRequests(1);
  await pdp.reset();
  await ended;
});
