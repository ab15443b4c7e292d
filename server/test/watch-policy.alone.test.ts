// A save that is still under way must not be taken for the new policy.
import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadPolicyFile } from '../src/policy/policy-file.js';
import { openPolicyFile } from '../src/policy/watch-policy.js';
import { folder } from './files.js';

vi.mock('../src/policy/policy-file.js', { spy: true });

const grantTo = (id) => `grants: [{ subject: 'user:${id}', permission: read }]`;

/** `seen` gets the subject that each reloaded policy grants. */
function watched() {
  vi.useFakeTimers();
  const path = folder({ 'pdp.yaml': grantTo('ada') })('pdp.yaml');
  const save = (text) => writeFileSync(path, text);
  const seen = [];
  const stop = openPolicyFile(path).watch({
    loaded: ({ written }) => seen.push(written.grants?.[0]?.subject ?? 'nobody'),
    failed: (message) => seen.push(message),
  });
  onTestFinished(() => {
    stop();
    vi.useRealTimers();
  });
  return { save, seen };
}

test('a file that a slow save has emptied is waited for', () => {
  const { save, seen } = watched();
  save('');
  vi.advanceTimersByTime(900);
  save(grantTo('bo'));
  vi.advanceTimersByTime(200);
  expect(seen).toEqual(['user:bo']);
});

test('a file that stays empty denies everything', () => {
  const { save, seen } = watched();
  save('');
  vi.advanceTimersByTime(1100);
  expect(seen).toEqual(['nobody']);
});

test('what was read while the next save began is dropped', () => {
  const { save, seen } = watched();
  vi.mocked(loadPolicyFile).mockImplementationOnce((path, onRead) => {
    const file = loadPolicyFile(path, onRead);
    save(grantTo('grace'));
    return file;
  });
  save(grantTo('bo'));
  vi.advanceTimersByTime(400);
  expect(seen).toEqual(['user:grace']);
});
