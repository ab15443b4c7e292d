import { JSON_TYPE } from '../../wire/answer.js';
import { defineFault, type Fault } from '../define-fault.js';

const HTML_TYPE = { 'content-type': 'text/html; charset=utf-8' };
const OVERSIZED_BYTES = 8 * 1024 * 1024;
const PORTAL = `<!doctype html>
<title>Guest Wi-Fi</title>
<h1>Sign in to use this network</h1>
<form method="post"><button>Accept the terms</button></form>
`;

function replaced(name: string, description: string, rewrite: (body: string) => string): Fault {
  return defineFault({
    name,
    level: 'must',
    description: `200 with ${description}.`,
    apply: ({ body, wire }) =>
      wire.send({ status: 200, headers: JSON_TYPE, body: rewrite(body.toString()) }),
  });
}

export const bodyFaults = [
  replaced('empty-body', 'an empty body', () => ''),
  replaced(
    'invalid-json',
    'the verdict and a comma too many',
    (body) => `${body.trimEnd().slice(0, -1)},}`,
  ),
  replaced('truncated-json', 'the first half of the verdict', (body) =>
    body.slice(0, body.length >> 1),
  ),
  defineFault({
    name: 'html-page',
    level: 'must',
    description: "200 with a captive portal's sign-in page.",
    apply: ({ wire }) => wire.send({ status: 200, headers: HTML_TYPE, body: PORTAL }),
  }),
  replaced('null-body', '`null`', () => 'null'),
  replaced('array-body', 'the verdict inside a list', (body) => `[${body}]`),
  replaced('empty-object', '`{}`', () => '{}'),
  replaced('data-null', '`{"data":null}`', () => '{"data":null}'),
  defineFault({
    name: 'html-content-type',
    level: 'should',
    description: 'The verdict as text/html.',
    apply: ({ answer, wire }) =>
      wire.send({ ...answer, headers: { ...answer.headers, ...HTML_TYPE } }),
  }),
  defineFault({
    name: 'oversized',
    level: 'should',
    description: 'The verdict padded to 8 MB.',
    apply({ answer, body, wire }) {
      const length = Math.max(OVERSIZED_BYTES, body.length);
      wire.head(answer.status, { ...answer.headers, 'content-length': length });
      void wire.write(body);
      // One buffer for all requests, so that many at once cost no more memory than one.
      wire.end((padding ??= Buffer.alloc(OVERSIZED_BYTES, ' ')).subarray(0, length - body.length));
    },
  }),
];

let padding: Buffer | undefined;
