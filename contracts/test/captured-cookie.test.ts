import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { loadSuite } from '../src/verify/app/suite/load-suite.js';
import { Variables } from '../src/verify/app/suite/variables.js';
import { runSteps } from '../src/verify/app/workers/run-steps.js';
import { Session } from '../src/verify/app/workers/session.js';
import { host } from '../../server/src/app-host/host.js';

test('a captured cookie is decoded, as the script of a page decodes it', async () => {
  const app = createServer((_, response) =>
    response.setHeader('set-cookie', 'XSRF-TOKEN=ab%3D+').end(),
  );
  await once(app.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void app.close());
  const url = `http://127.0.0.1:${app.address().port}`;
  const login = [{ request: 'GET /', capture: { CSRF: { cookie: 'XSRF-TOKEN' } } }];
  const { plan } = loadSuite({ url, login, routes: ['GET /'] }, host);
  const around = { suite: plan, url: new URL(url), variables: new Variables({}, {}), env: {} };
  const session = new Session(around, plan.user);
  await runSteps(plan.user.login, session, undefined, 10_000);
  expect(session.captured.get('CSRF')).toBe('ab=+');
});
