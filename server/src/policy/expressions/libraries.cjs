// CommonJS, because only `require` loads a library both on demand and at once. A policy with no
// `if` then costs no start-up time, and loading a policy stays synchronous.
exports.loadCel = () => require('@marcbachmann/cel-js');
exports.loadRe2 = () => require('re2js');
