import { build, type Plugin } from 'vite';
import { licencesOf } from './licences.js';

const shipLicences: Plugin = {
  name: 'ship-licences',
  generateBundle() {
    const source = licencesOf([...this.getModuleIds()].filter((id) => !id.startsWith('\0')));
    this.emitFile({ type: 'asset', fileName: 'LICENSES.txt', source });
  },
};

/** Writes dist/dashboard. */
export async function buildDashboard(): Promise<void> {
  // Vite follows NODE_ENV, and under a test runner would bundle React's development build.
  process.env.NODE_ENV = 'production';
  await build({
    root: 'server/dashboard',
    configFile: false,
    // The page is served under each sandbox's prefix too.
    base: './',
    logLevel: 'warn',
    plugins: [shipLicences],
    build: {
      outDir: '../../dist/dashboard',
      emptyOutDir: true,
      // The first versions with `light-dark()` and `AbortSignal.any`.
      target: ['chrome123', 'firefox124', 'safari17.5'],
      // The content security policy allows no data: URL.
      assetsInlineLimit: 0,
      modulePreload: false,
    },
  });
}
