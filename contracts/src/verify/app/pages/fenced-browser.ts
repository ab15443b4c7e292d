// The browser of a run. Each attempt gets a new context, which is signed in and can reach only
// the app, the PDP and what the suite allows.
import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import type { Browser, BrowserContext } from 'playwright-core';
import { cleanUpAlways } from '../../runner/interruption.js';
import type { PagePlan } from '../suite/plan.js';
import type { PdpLink } from '../workers/pdp-link.js';
import type { Session } from '../workers/session.js';
import { launchChromium } from './chromium.js';

const LOOPBACK = ['127.0.0.1', 'localhost', '[::1]'];
/** These describe one request, and the browser knows better what each of its own is. */
const LEFT_TO_THE_BROWSER = /^(accept|content-type|cookie|host)$/;

/** Such as `127.0.0.1:4010`. All names of this machine give the same. */
export function hostOf(url: string | URL): string {
  const { hostname, port, protocol } = new URL(url);
  const name = LOOPBACK.includes(hostname) ? LOOPBACK[0] : hostname;
  return `${name}:${port || (/^(https|wss):$/.test(protocol) ? 443 : 80)}`;
}

export function reachableHosts({ around }: Session, { allow }: PagePlan): string[] {
  const { url, variables } = around;
  const { PDP_URL, PDP_ISSUER } = variables.kit;
  const allowed = allow.map((origin) => variables.expand(origin));
  return [url, PDP_URL, PDP_ISSUER, ...allowed].flatMap((each) => (each ? hostOf(each) : []));
}

/** The browser trusts the emulator's key, and no other that it would not anyway. */
function trusting({ env }: PdpLink): string[] {
  if (!env.NODE_EXTRA_CA_CERTS) return [];
  // The emulator's certificate is the first in that file.
  const { publicKey } = new X509Certificate(readFileSync(env.NODE_EXTRA_CA_CERTS));
  const hash = createHash('sha256').update(publicKey.export({ type: 'spki', format: 'der' }));
  return [`--ignore-certificate-errors-spki-list=${hash.digest('base64')}`];
}

async function signIn(
  context: BrowserContext,
  session: Session,
  plan: PagePlan,
  url: URL,
): Promise<void> {
  const all = session.headersFor(plan.headers);
  const given = (all.cookie ?? '').split(/; */).flatMap((pair) => {
    const [, name, value = ''] = /^([^=]+)=(.*)$/.exec(pair) ?? [];
    return name ? { name, value, url: url.origin } : [];
  });
  const kept = (session.jar?.getCookiesSync(url.href, { allPaths: true }) ?? []).map(
    ({ key, value, path, httpOnly, secure }) => ({
      name: key,
      value,
      domain: url.hostname,
      path: path ?? '/',
      httpOnly,
      secure,
    }),
  );
  if (given.length + kept.length > 0) await context.addCookies([...given, ...kept]);
  const headers = Object.entries(all).filter(([name]) => !LEFT_TO_THE_BROWSER.test(name));
  if (headers.length === 0) return;
  await context.route(
    ({ origin }) => origin === url.origin,
    (route) =>
      route.continue({ headers: { ...route.request().headers(), ...Object.fromEntries(headers) } }),
  );
}

export class FencedBrowser {
  private constructor(
    private readonly browser: Browser,
    private readonly deadEnd: string,
    readonly close: () => Promise<void>,
  ) {}

  static async start(link: PdpLink): Promise<FencedBrowser> {
    const browser = await launchChromium(trusting(link));
    // A proxy that serves nobody. Unlike a filter on requests, it also stops redirects, workers and WebSockets.
    const deadEnd = createServer((socket) => socket.destroy());
    const close = cleanUpAlways(() => browser.close().finally(() => deadEnd.close()));
    await once(deadEnd.listen(0, '127.0.0.1'), 'listening');
    const { port } = deadEnd.address() as AddressInfo;
    return new FencedBrowser(browser, `http://127.0.0.1:${port}`, close);
  }

  async newContext(session: Session, plan: PagePlan, url: URL): Promise<BrowserContext> {
    const hosts = reachableHosts(session, plan).flatMap((host) =>
      host.startsWith('127.0.0.1:')
        ? LOOPBACK.map((name) => host.replace('127.0.0.1', name))
        : host,
    );
    const localStorage = Object.entries(plan.storage).map(([name, value]) => ({
      name,
      value: session.variables.expand(value),
    }));
    const context = await this.browser.newContext({
      viewport: { width: 1100, height: 700 },
      serviceWorkers: 'block',
      acceptDownloads: false,
      // Chromium would else go straight to every port of this machine.
      proxy: { server: this.deadEnd, bypass: ['<-loopback>', ...hosts].join(',') },
      ...(localStorage.length > 0 && {
        storageState: { cookies: [], origins: [{ origin: url.origin, localStorage }] },
      }),
    });
    await signIn(context, session, plan, url);
    return context;
  }
}
