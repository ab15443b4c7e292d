// For tools that do not read "exports" in package.json, such as Metro before React Native 0.79.
// A folder with a package.json would not do: newer Metro would take it, and bundle the code twice.
// eslint-disable-next-line @typescript-eslint/no-require-imports
module.exports = require('./dist/cjs/authzen.js');
