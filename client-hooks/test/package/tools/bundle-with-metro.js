// Usage: node bundle-with-metro.js APP OUT exports|main [without-jose]
import { createRequire } from 'node:module';
import { dirname } from 'node:path';

const require = createRequire(import.meta.url);
const Metro = require('metro');
const { getDefaultConfig, mergeConfig } = require('metro-config');
const [app, out, resolution, withoutJose] = process.argv.slice(2);

let config = mergeConfig(await getDefaultConfig(app), {
  projectRoot: app,
  watchFolders: [app, dirname(require.resolve('metro-runtime/package.json'))],
  cacheStores: [],
  maxWorkers: 1,
  reporter: { update() {} },
  resolver: {
    useWatchman: false,
    resolverMainFields: ['react-native', 'browser', 'main'],
    unstable_conditionNames: ['react-native'],
    unstable_enablePackageExports: resolution === 'exports',
    extraNodeModules: { '@babel/runtime': `${app}/node_modules/@babel/runtime` },
  },
  transformer: {
    babelTransformerPath: require.resolve('@react-native/metro-babel-transformer'),
    asyncRequireModulePath: require.resolve('metro-runtime/src/modules/asyncRequire'),
  },
});

if (withoutJose) config = createRequire(`${app}/`)('@pdpkit/react/metro').withoutJose(config);

await Metro.runBuild(config, { entry: 'entry.js', platform: 'android', minify: false, out });
