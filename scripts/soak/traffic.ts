import { randomInt, randomUUID } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request } from 'undici';
import type { Pdp } from '#contracts/control/client.js';
import type { DialectName } from '#contracts/schemas/dialects.js';
import type { CatalogueEntry } from '#contracts/schemas/faults.js';
import type { CheckResponse } from '#contracts/schemas/laravel.js';
import { type Batch, BATCHES, isConsistentBatch } from './dialects.js';
import { isConsistent, policyOf, USERS } from './policies.js';

/** Everything that is done to the emulator at once, and the count of what came of it. */
export class Traffic {
  readonly counts = {
    verdicts: 0,
    batches: 0,
    faulted: 0,
    left: 0,
    saves: 0,
    brokenSaves: 0,
    sandboxes: 0,
  };
  readonly problems: string[] = [];
  readonly generationsSeen = new Set<number>();
  #generation = 1;
  #dispatcher = new Agent();

  constructor(
    private readonly pdp: Pdp,
    private readonly policyPath: string,
    private readonly faults: Map<DialectName, CatalogueEntry[]>,
  ) {}

  async run(seconds: number): Promise<void> {
    const end = performance.now() + seconds * 1000;
    const repeat = async (step: () => Promise<unknown>): Promise<void> => {
      while (performance.now() < end && this.problems.length < 20) {
        await step().catch((error: unknown) => this.problems.push(String(error)));
      }
    };
    const many = (count: number, step: () => Promise<unknown>): Promise<void>[] =>
      Array.from({ length: count }, () => repeat(step));
    await Promise.all([
      ...many(16, async () => this.generationsSeen.add(await this.#verdict(this.pdp))),
      ...BATCHES.flatMap((batch) => many(2, () => this.#batch(batch))),
      ...many(24, () => this.#faulted(this.pdp)),
      ...many(2, () => this.#churn()),
      repeat(() => this.#save()),
      repeat(() => this.#watch()),
    ]);
    await this.#dispatcher.destroy();
    this.#dispatcher = new Agent();
  }

  async #post(url: string, json: object, headers: object, timeoutMs: number): Promise<string> {
    const { body } = await request(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'idempotency-key': randomUUID(), ...headers },
      body: JSON.stringify(json),
      signal: AbortSignal.timeout(timeoutMs),
      dispatcher: this.#dispatcher,
    });
    return body.text();
  }

  #ask(pdp: Pdp, user: number, headers: object, timeoutMs: number): Promise<string> {
    const query = { subject: { id: `${user}` }, permission: 'read', organization: 'acme' };
    return this.#post(`${pdp.baseUrl}/decisions/check`, query, headers, timeoutMs);
  }

  async #batch(batch: Batch): Promise<void> {
    const text = await this.#post(this.pdp.url + batch.path, batch.body, {}, 20_000);
    if (!isConsistentBatch(batch, JSON.parse(text))) {
      throw new Error(`A wrong batch in ${batch.dialect}: ${text}`);
    }
    this.counts.batches += 1;
  }

  /** Asks without a fault, checks the verdict, and gives the generation that it came from. */
  async #verdict(pdp: Pdp): Promise<number> {
    const user = randomInt(USERS);
    const headers = randomInt(4) === 0 ? { 'x-pdp-latency': '1..30' } : {};
    const text = await this.#ask(pdp, user, headers, 20_000);
    const { data } = JSON.parse(text) as CheckResponse;
    if (!isConsistent(user, data)) throw new Error(`A wrong verdict for user ${user}: ${text}`);
    this.counts.verdicts += 1;
    return data.policy_version;
  }

  /** Any fault in any dialect, for a client that leaves at any moment. */
  async #faulted(pdp: Pdp): Promise<void> {
    // One place past the end of the list stands for Laravel IAM.
    const batch = BATCHES[randomInt(BATCHES.length + 1)];
    const faults = this.faults.get(batch?.dialect ?? 'laravel') ?? [];
    const headers = {
      'x-pdp-fault': faults[randomInt(faults.length)]?.name,
      'x-pdp-latency': '0..40',
    };
    this.counts.faulted += 1;
    const timeoutMs = randomInt(1, 150);
    const answer = batch
      ? this.#post(pdp.url + batch.path, batch.body, headers, timeoutMs)
      : this.#ask(pdp, randomInt(USERS), headers, timeoutMs);
    await answer.catch((error: unknown) => {
      if (error instanceof Error && error.name === 'TimeoutError') this.counts.left += 1;
    });
  }

  async #churn(): Promise<void> {
    const generation = randomInt(1_000_000, 2_000_000);
    const faults = [{ probability: 0.5, latency: '1..10' }];
    const sandbox = await this.pdp.createSandbox({ policy: policyOf(generation), faults });
    if ((await this.#verdict(sandbox)) !== generation)
      throw new Error("Another sandbox's verdict.");
    const pending = [this.#faulted(sandbox), this.#faulted(sandbox)];
    await sleep(randomInt(20));
    await (randomInt(2) === 0 ? sandbox.reset() : sandbox.release());
    await Promise.all([sandbox.close(), ...pending]);
    this.counts.sandboxes += 1;
  }

  async #save(): Promise<void> {
    const isBroken = randomInt(4) === 0;
    const text = JSON.stringify(policyOf((this.#generation += 1)));
    const target = randomInt(2) === 0 ? this.policyPath : `${this.policyPath}.new`;
    writeFileSync(target, isBroken ? text.slice(0, text.length >> 1) : text);
    renameSync(target, this.policyPath);
    this.counts[isBroken ? 'brokenSaves' : 'saves'] += 1;
    await sleep(randomInt(50, 600));
  }

  /** A dashboard that comes and goes. */
  async #watch(): Promise<void> {
    for await (const entry of await this.pdp.events(AbortSignal.timeout(5000))) {
      if (entry.id % 100 === 0) break;
    }
    await this.pdp.journal({ limit: 100 });
    await sleep(200);
  }
}
