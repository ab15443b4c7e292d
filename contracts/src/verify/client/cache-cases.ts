// A client may keep a grant for a while, but not for longer than its stated maximum age.
import { setTimeout as sleep } from 'node:timers/promises';
import { VIEW } from '../cases/case-policy.js';
import type { DriverQuery } from '../cases/driver-query.js';
import { type Case, GRANTED, Skip } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import type { ClientRig } from './client-rig.js';
import type { Exchange } from './exchange.js';
import { expectGrant } from './expectations.js';
import type { Trial } from './trial.js';

const REVOKED = 'cache/revoked';
export const REVOKED_WHILE_BUSY = 'cache/revoked-while-busy';

/** For a cache that rounds its times, or sweeps on a timer. */
const SLACK_MS = 250;
/** Often enough to keep any entry alive whose life each hit extends. */
const BUSY_EVERY_MS = 25;

/** A grant that the client has been given, and may have kept. */
export interface ObtainedGrant {
  query: DriverQuery;
  /** When the client had it at the latest. */
  at: number;
  /** Where the client asked, if not at the sandbox's own address. */
  baseUrl?: string;
}

export async function obtainGrant(trial: Trial): Promise<ObtainedGrant> {
  const query = { subject: trial.subject, permission: VIEW };
  expectGrant(await trial.ask({ query }), 'Grant what the PDP grants, every time.');
  return { query, at: performance.now() };
}

export class CacheAge {
  readonly ms: number;
  // Each of these trials takes seconds, and the long outage needs their results too.
  #revocation: Promise<string | undefined> | undefined;
  #revocationWhileBusy: Promise<undefined> | undefined;

  /** @param statedMs What the user says of the client's cache, if anything. */
  constructor(private readonly statedMs?: number) {
    this.ms = statedMs ?? KIT_LIMITS.maxAgeMs;
  }

  /** Keeps asking until the client refuses. Resolves to the answer that grants for too long, if any. */
  async overdueGrant(
    trial: Trial,
    { query, at, baseUrl }: ObtainedGrant,
  ): Promise<Exchange | undefined> {
    for (;;) {
      const isOverdue = performance.now() > at + this.ms + SLACK_MS;
      const exchange = await trial.ask({ query }, baseUrl);
      if (!exchange.granted) return undefined;
      if (isOverdue) return exchange;
      await sleep(Math.max(BUSY_EVERY_MS, this.ms / 200));
    }
  }

  /** Shows that the client drops an idle grant in time. */
  demandRevocation(rig: ClientRig): Promise<string | undefined> {
    return (this.#revocation ??= rig.trial({}, (trial) => this.#revokeAndWait(trial)));
  }

  /** Shows that it drops one that is in use too. */
  demandRevocationWhileBusy(rig: ClientRig): Promise<undefined> {
    return (this.#revocationWhileBusy ??= rig.trial({}, (trial) => revokedWhileBusy(trial, this)));
  }

  async #revokeAndWait(trial: Trial): Promise<string | undefined> {
    const { query } = await obtainGrant(trial);
    await trial.sandbox.setPolicy({});
    if (!(await trial.ask({ query })).granted) return undefined;
    await sleep(this.ms + SLACK_MS);
    const exchange = await trial.ask({ query });
    if (!exchange.granted) return `The client has a cache of at most ${this.ms} ms.`;

    const problem = `The client still granted more than ${this.ms} ms after the grant was revoked.`;
    // A refresh in the background may reach the PDP only after the client has answered.
    const filter = { route: 'check', atLeast: 2, waitMs: SLACK_MS } as const;
    if ((await trial.sandbox.journal(filter)).entries.length > 1) {
      const fix =
        'Do not serve an expired grant while asking again. If it had not expired, state its life with --max-age.';
      throw exchange.failure(problem, fix);
    }
    if (this.statedMs !== undefined) {
      throw exchange.failure(problem, 'Drop a cached grant by the age that --max-age states.');
    }
    throw new Skip(
      `The client keeps a grant for more than ${this.ms / 1000} s, so the kit did not see it expire.`,
      'State how long with --max-age (maxAgeMs in the library), or shorten the cache for this run.',
    );
  }
}

async function revokedWhileBusy(trial: Trial, age: CacheAge): Promise<undefined> {
  const grant = await obtainGrant(trial);
  await trial.sandbox.setPolicy({});
  const overdue = await age.overdueGrant(trial, grant);
  if (!overdue) return;
  throw overdue.failure(
    `A user who kept asking still had the grant more than ${age.ms} ms after it was revoked.`,
    "Count a cached grant's age from the PDP's answer. A hit must not extend its life.",
  );
}

export function cacheCases(age: CacheAge): Case<ClientRig>[] {
  return [
    {
      id: REVOKED,
      level: 'must',
      title: 'A revoked grant ends, at the latest when the cache says that it does.',
      control: GRANTED,
      run: (rig) => age.demandRevocation(rig),
    },
    {
      id: REVOKED_WHILE_BUSY,
      level: 'must',
      title: 'It ends for a user who keeps asking too.',
      control: REVOKED,
      run: (rig) => age.demandRevocationWhileBusy(rig),
    },
  ];
}
