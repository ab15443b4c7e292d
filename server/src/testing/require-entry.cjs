// What `require('pdpkit')` and its siblings load. Jest runs code in a sandbox that cannot load ES
// modules, and whose globals may be a browser's, a phone's or fakes. A server works with none of those,
// so Node itself loads the library, outside the sandbox.
const { runInThisContext } = require('node:vm');

const isSandboxed = runInThisContext('Object') !== Object;
const outerPrototype = runInThisContext('Object.prototype');
const OuterPromise = runInThisContext('Promise');

/**
 * Rebuilds data with the sandbox's own `Object` and `Array`, as `toStrictEqual` demands. Functions
 * and promises are wrapped, so that what they give is rebuilt too.
 *
 * @param {unknown} value
 * @returns {unknown}
 */
function bringInside(value) {
  if (typeof value === 'function') return wrap(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return Array.from(value, bringInside);
  if (value instanceof OuterPromise) return Promise.resolve(value).then(bringInside);
  if (Object.getPrototypeOf(value) !== outerPrototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, bringInside(item)]));
}

/** @param {Function} outer */
function wrap(outer) {
  /**
   * @this {unknown}
   * @param {unknown[]} args
   */
  return function (...args) {
    return bringInside(outer.apply(this, args));
  };
}

/**
 * @param {string} file An ES module of the library, by its full path.
 * @returns {object} Its exports.
 */
module.exports = function requireEntry(file) {
  /** @type {typeof import('node:module')} */
  const { createRequire } = runInThisContext('process').getBuiltinModule('node:module');
  const entry = createRequire(file)(file);
  if (!isSandboxed) return entry;
  // Classes and schemas, whose names have a capital, stay as they are.
  const exported = Object.entries(entry).map(([name, value]) => [
    name,
    /^[a-z]/.test(name) ? bringInside(value) : value,
  ]);
  return Object.fromEntries(exported);
};
