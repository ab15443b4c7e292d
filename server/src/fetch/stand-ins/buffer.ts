// This folder stands in, in the bundle for browsers, for the little that the shared code takes from
// Node. The build fails if that code comes to import anything more.
export { Buffer } from 'buffer/index.js';
