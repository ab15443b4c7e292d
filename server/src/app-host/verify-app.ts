import type { AppReport } from '#contracts/verify/app/reports/app-report.js';
import type { VerifyAppOptions } from '#contracts/verify/app/options.js';

export type { VerifyAppOptions };

/**
 * Learns what each check of each route protects, and shows whether a fault of the PDP lets any of it
 * through. It repeats every request many times, writes included. Rejects only if it could not run.
 *
 * @example
 * const report = await verifyApp({ suite: 'pdp.app.yaml', command: ['node', 'app.js'] });
 * expect(report.summary.ok).toBe(true);
 */
export async function verifyApp(options: VerifyAppOptions = {}): Promise<AppReport> {
  // Loaded on first use, so that those who import the package for something else do not pay for it.
  const [{ checkAppOptions }, { DEFAULT_SUITE, loadSuite }, { runSuite }, { host }] =
    await Promise.all([
      import('#contracts/verify/app/options.js'),
      import('#contracts/verify/app/suite/load-suite.js'),
      import('#contracts/verify/app/run-suite.js'),
      import('./host.js'),
    ]);
  checkAppOptions(options);
  return runSuite(loadSuite(options.suite ?? DEFAULT_SUITE, host, options), host, options);
}
