// This folder stands in, in the bundle for browsers and apps, for the little that the shared code
// takes from Node. The build fails if that code comes to import anything more.
import { Buffer } from 'buffer/index.js';

// The CEL library reads bytes with these methods of Node's own Buffer.
for (const encoding of ['utf8', 'hex', 'base64']) {
  Object.assign(Buffer.prototype, {
    [`${encoding}Slice`](this: Uint8Array, start: number, end: number): string {
      return Buffer.from(this).toString(encoding, start, end);
    },
  });
}

export { Buffer };
