// Usage: node bundle-app.js APP ENTRY OUT
import { createRequire } from 'node:module';
import { join } from 'node:path';

const require = createRequire(import.meta.url);
const { getDefaultConfig, mergeConfig } = require('@react-native/metro-config');
const [app, entry, out] = process.argv.slice(2);
const tools = join(import.meta.dirname, 'node_modules');

const config = mergeConfig(getDefaultConfig(app), {
  watchFolders: [app, tools],
  cacheStores: [],
  maxWorkers: 1,
  reporter: { update() {} },
  // React Native's start-up needs a device.
  serializer: { getModulesRunBeforeMainModule: () => [], getPolyfills: () => [] },
  resolver: {
    useWatchman: false,
    nodeModulesPaths: [tools],
    resolveRequest: (context, name, platform) =>
      name === './NativeBlobModule'
        ? { type: 'sourceFile', filePath: join(app, 'no-native-module.js') }
        : context.resolveRequest(context, name, platform),
  },
});

await require('metro').runBuild(config, { entry, platform: 'android', minify: false, out });
