import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { baseUrlOf } from '#contracts/schemas/dialects.js';
import { type Example, ExampleRequest } from '#contracts/schemas/evaluation.js';
import { dialectNamed } from '../dialects/index.js';
import type { Emulator } from './emulator-parts.js';
import { exampleQuery } from './example-query.js';
import { addressOf } from './sandbox-routes.js';

export const exampleRoutes: FastifyPluginAsyncTypebox<Emulator> = async (app, { settings }) => {
  app.post('/example', { schema: { body: ExampleRequest } }, (request): Example => {
    const { sandbox } = request;
    const { dialect = settings.dialect } = request.body;
    const { url } = addressOf(request, sandbox, settings);
    const { path, body } = dialectNamed(dialect).example(
      exampleQuery(sandbox),
      sandbox.policy.written,
    );
    return { dialect, baseUrl: baseUrlOf(url, dialect), url: url + path, body };
  });
};
