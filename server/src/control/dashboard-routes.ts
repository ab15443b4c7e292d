// Serves the dashboard's files. They hold no data, so they need no control token.
import { existsSync } from 'node:fs';
import type { FastifyInstance, FastifyReply, FastifyRequest, onRequestHookHandler } from 'fastify';
import { CONTROL_BASE } from '#contracts/schemas/control.js';
import { quote } from '#contracts/text/printable.js';
import { refuseForeign } from './guard.js';
import type { Emulator } from './emulator-parts.js';
import { problem } from '../dialects/laravel/problem.js';
import { send } from '../wire/send.js';
import { packageFile } from '#contracts/documents/package-files.js';

const PAGE_HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
};

async function sendFile(
  request: FastifyRequest,
  reply: FastifyReply,
  path: string,
): Promise<FastifyReply> {
  const root = packageFile('dist/dashboard');
  // Loaded late, since most runs never show the page.
  const { default: open } = await import('@fastify/send');
  // An asset's name holds a hash of its content.
  const caching = path.startsWith('assets/') ? { maxAge: '1y', immutable: true } : {};
  const file = await open(request.raw, encodeURI(path), { root, index: false, ...caching });
  if (file.type === 'file') {
    return reply
      .code(file.statusCode)
      .headers(file.headers)
      .headers(PAGE_HEADERS)
      .send(file.stream);
  }
  const detail = existsSync(root)
    ? `The dashboard has no file ${quote(path)}.`
    : 'The dashboard has not been built. Run "npm run build".';
  send(reply, problem(request, 404, detail));
  return reply;
}

function toPage({ sandbox }: FastifyRequest, reply: FastifyReply): FastifyReply {
  return reply.redirect(`${sandbox.prefix}${CONTROL_BASE}/`);
}

export function pageRoutes(app: FastifyInstance, { settings }: Emulator): void {
  const onRequest: onRequestHookHandler = (request, reply, done) => {
    const refusal = refuseForeign(request, settings);
    if (refusal) send(reply, refusal);
    else done();
  };

  app.get('/', toPage);

  app.get(CONTROL_BASE, { onRequest }, (request, reply) =>
    // The page's links are relative, and resolve rightly only after the slash.
    request.url.split('?', 1)[0]?.endsWith('/')
      ? sendFile(request, reply, 'index.html')
      : toPage(request, reply),
  );

  const assets = `${CONTROL_BASE}/assets/:name`;
  app.get<{ Params: { name: string } }>(assets, { onRequest }, (request, reply) => {
    const { name } = request.params;
    if (/^\w[\w.-]*$/.test(name)) return sendFile(request, reply, `assets/${name}`);
    send(reply, problem(request, 404, `The dashboard has no file ${quote(name)}.`));
    return reply;
  });
}
