import { quote } from '#contracts/text/printable.js';
import { nearestName } from '#contracts/validation/nearest-name.js';
import type { Dialect, DialectRoute } from '../dialects/dialect.js';
import { ALL_DIALECTS, dialectOwning, routePathOf } from '../dialects/index.js';
import { type Refusal, wrongMethod } from '../dialects/refusals.js';

export type Found = { dialect: Dialect } & ({ route: DialectRoute } | { refusal: Refusal });

function patternOf(path: string): RegExp {
  const segments = path.split('/').map((segment) => {
    if (segment === '*') return '.*';
    return segment.startsWith(':') ? '[^/]+' : segment.replace(/\W/g, '\\$&');
  });
  return new RegExp(`^${segments.join('/')}/?$`);
}

const ROUTES = ALL_DIALECTS.flatMap((dialect) =>
  dialect.routes.map((route) => ({ dialect, route, pattern: patternOf(route.path) })),
);

/** Does for a fetch what the emulator leaves to its web framework. */
export function findRoute(method: string, path: string): Found {
  const routePath = routePathOf(path);
  const onPath = ROUTES.filter(({ pattern }) => pattern.test(routePath));
  const found = onPath.find(({ route }) => route.method === (method === 'HEAD' ? 'GET' : method));
  if (found) return found;

  const dialect = dialectOwning(path);
  if (onPath.length > 0) {
    const methods = new Set(onPath.map(({ route }) => route.method));
    return { dialect, refusal: wrongMethod(path, [...methods]) };
  }
  const nearest = nearestName(
    routePath,
    ROUTES.map(({ route }) => route.path),
  );
  const advice = nearest
    ? `Did you mean ${nearest}?`
    : 'pdpkit/fetch answers only decision routes.';
  return {
    dialect,
    refusal: { status: 404, message: `There is no route ${quote(path)}. ${advice}` },
  };
}
