// For the apps that the tests start again and again, and that would mostly be loading a framework.
import { createServer, STATUS_CODES } from 'node:http';

/**
 * Serves routes such as `GET /notes/:id`, on the port that the suite gives. A handler gives a status,
 * a text or JSON, or else writes its answer itself. `before` may answer in its place.
 */
export function serve(routes, before = () => undefined) {
  async function answer(request, response) {
    const { pathname, searchParams } = new URL(request.url, 'http://app');
    const [, name, id] = pathname.split('/');
    const route = `${request.method} /${name}${id ? '/:id' : ''}`;
    const asked = { route, id, query: searchParams, headers: request.headers, request };
    return (await before(asked, response)) ?? (routes[route] ?? (() => 404))(asked, response);
  }

  createServer(async (request, response) => {
    const result = await answer(request, response).catch(() => 503);
    if (response.headersSent) return;
    if (typeof result === 'number') response.statusCode = result;
    const isJson = typeof result === 'object';
    response.setHeader('content-type', isJson ? 'application/json' : 'text/html');
    response.end(isJson ? JSON.stringify(result) : (STATUS_CODES[result] ?? result));
  }).listen(Number(process.env.PORT), '127.0.0.1');
}
