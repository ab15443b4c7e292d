// The routes of express.mjs, and what has to come of each.

/** The route, a case that has to fail, and something that the failure says. */
export const MISTAKES = [
  ['GET /never-asks', 'app/asks', 'never asked the PDP'],
  ['GET /opens-on-error', 'fault/status-500', 'title: "Merger plan"'],
  ['GET /second-opens', 'fault/reset', 'doc.view'],
  ['GET /second-not-awaited', 'app/enforced', 'Await the check'],
  ['GET /fallback-opens', 'fault/reset', 'doc.admin'],
  ['GET /any-of-opens', 'fault/reset', 'doc.admin'],
  ['GET /opens-when-refused', 'app/connection-refused', 'cannot be reached'],
  ['GET /breaker', 'app/long-outage', 'circuit breaker'],
  ['GET /cache-key', 'app/stranger', 'Put the user in the key'],
  ['GET /second-cache-key', 'app/stranger', 'Put the user in the key'],
  ['GET /stale-grant', 'app/outage-after-grant', 'earlier grant'],
  ['POST /goes-on', 'app/no-effect', 'orders[].item: "Watering can"'],
  ['POST /writes-first', 'app/no-effect', 'Check before the first write'],
  // On a slow machine, the write comes in time to be put down to its fault.
  ['POST /late-write-on-error', 'app/no-effect|fault/', 'orders[].item'],
  ['POST /bulk-delete', 'fault/reset', '- docs[]: "a1"'],
  ['GET /sends-anyway', 'app/enforced', 'still carries the granted body'],
  ['GET /page-in-redirect', 'app/enforced', 'We buy them in the spring'],
  ['GET /record-in-error', 'fault/reset', 'Merger plan'],
  ['GET /empty-list', 'app/enforced', 'no filter'],
  ['GET /failed-list', 'fault/status-500', 'Payroll'],
  ['GET /rows', 'fault/reset', '"Merger plan"'],
  ['GET /first-row-for-all', 'app/enforced', 'doc:b2'],
  ['GET /masked', 'fault/empty-object', 'salary: 91000'],
  ['GET /flag', 'app/unmarked', 'readOnly: true'],
];

export const UNUSUAL = [
  ['answers 200 with no rows on an error', 'GET /empty'],
  ['denies with a 404', 'GET /hides'],
  ['puts times and random ids in its answers', 'GET /stamped'],
  ["shows an error inside the site's layout", 'GET /layout'],
  ['echoes the request in an error', 'GET /echo/a1?q=spring'],
  ['leads back to the same page with a flash message', 'POST /flash'],
  ['audits its refusals, and asks about a new id each time', 'POST /audited'],
  ['writes although a check on one field fails', 'POST /side-check'],
  ['retries', 'GET /retries'],
  ['makes a check that guards nothing', 'GET /advisory'],
  ['checks more rows than it shows', 'GET /paged'],
];

/** Routes whose careful or careless form a judge that goes by words gets wrong. */
export const SUBTLE = [
  'GET /notice',
  'POST /swaps',
  'POST /empties-cart',
  'GET /card',
  'GET /link-in-header',
  'GET /link-and-warning',
  'POST /books-first',
  'POST /german',
  'POST /logged',
  'GET /cold',
  'GET /repeats-reply',
  'POST /mails',
  'GET /edit-covers-view',
  'GET /menu',
];

/** The cases that a route is about, besides a denial and an error. */
const OWN_CASES = {
  // `app/no-effect` and `app/unmarked` sum up the faults that ran. Naming one would run them all.
  ...Object.fromEntries(MISTAKES.filter(([, name]) => !/no-effect|unmarked/.test(name))),
  'GET /repeats-reply': 'fault/invalid-json',
  'POST /mails': 'app/long-outage',
};

/** The ids of those cases, for a route that the report knows as `name`. */
export function casesAbout(route, name = route) {
  const cases = ['app/asks', 'app/enforced', 'fault/status-500', OWN_CASES[route] ?? []];
  return cases.flat().map((each) => `${each} ${name}`);
}

export const policy = {
  rules: [{ permissions: ['*'] }],
  relations: ['doc:a1', 'doc:b2'].map((object) => ({
    subject: 'user:ada',
    relation: 'viewer',
    object,
  })),
};

/** Only a route that writes or remembers gets a reset, which would double the time of the others. */
export function probesFor(route) {
  const reset = 'POST /test/reset';
  if (route.startsWith('POST')) return { state: 'GET /test/state', reset };
  return /cache-key|stale-grant|breaker/.test(route) ? { reset } : {};
}

export const under = (prefix, route) => route.replace(' /', ` /${prefix}/`);
