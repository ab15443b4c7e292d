// The example apps for the official SDKs, and the traps that docs/opa-openfga-cerbos.md lists.
import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { expect, test } from 'vitest';
import { failuresOf, runApp } from './apps/run-app.js';

/** For each dialect: the fault, the route that it opens, and what the failure says. */
const TRAPS = {
  opa: [
    ['object-denial', '/reports/7', 'revenue: 4200'],
    ['item-error', '/export', 'north,1800'],
    ['item-missing', '/export', 'north,1800'],
    ['short-content', '/reports/7', 'crashed'],
  ],
  openfga: [
    ['allowed-string-false', '/reports/7', 'revenue: 4200'],
    ['item-missing', '/export', 'north,1800'],
    ['batch-empty', '/export', 'north,1800'],
    ['html-page', '/export', 'north,1800'],
  ],
  cerbos: [
    ['item-missing', '/reports/7', 'revenue: 4200'],
    ['allowed-string-false', '/export', 'north,1800'],
  ],
};

/** Without `only`, it meets every fault. */
function run(dialect, way, only?) {
  const { url: _url, ...suite } = load(readFileSync(`examples/${dialect}/pdp.app.yaml`, 'utf8'));
  return runApp([process.execPath, `examples/${dialect}/${way}.mjs`], suite, { only });
}

test.each(Object.entries(TRAPS))(
  'with the SDK of %s, the careless app fails and the careful one passes',
  async (dialect, traps) => {
    const [careless, careful] = await Promise.all([
      run(
        dialect,
        'careless',
        traps.map(([fault]) => `fault/${fault}`),
      ),
      run(dialect, 'careful'),
    ]);
    for (const [fault, route, words] of traps) {
      const failure = failuresOf(careless, route).find(({ id }) =>
        id.startsWith(`fault/${fault} `),
      );
      expect(failure?.detail, `${fault} on ${route}`).toContain(words);
    }
    expect(failuresOf(careful).filter(({ level }) => level === 'must')).toEqual([]);
    expect(careful.summary.ok).toBe(true);
  },
  240_000,
);
