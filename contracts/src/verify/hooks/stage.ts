// What one case of the hooks' contract works with: a sandbox, a subject, a client and a tree.
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Pdp, Sandbox } from '../../control/client.js';
import { messageOf } from '../../errors/input-error.js';
import type { JournalEntry } from '../../schemas/control.js';
import { DEFAULT_DIALECT, type DialectName } from '../../schemas/dialects.js';
import { CaseFailure } from '../runner/case.js';
import { type CaseSubject, freshSubject } from '../cases/case-policy.js';
import { journalEvidence } from '../cases/journal-evidence.js';
import { hooksIn, permissionIn, policyIn } from './fit-to-dialect.js';
import type { Feature, HooksClientConfig, HooksImplementation } from './implementation.js';
import { finishQueuedWork, prepareGlobals, type Renderer } from './renderer.js';
import { type Row, type StateName, Tree, type View } from './tree.js';

export interface HooksRig {
  /** Connected in `dialect`. */
  pdp: Pdp;
  dialect?: DialectName;
  hooks: HooksImplementation;
  renderer: Renderer;
  /** How long to wait for something that has to happen. */
  waitMs: number;
  /** Found out once the control has passed. */
  lacking?: ReadonlySet<Feature>;
}

/** The permission that `flush` asks about. Its requests are left out of `requests`. */
const MARKER = 'kit.marker';
const LONG_TIMEOUT_MS = 60_000;

export class Stage {
  readonly hooks: HooksImplementation;
  readonly dialect: DialectName;
  readonly tree: Tree;
  readonly #trees: Tree[] = [];
  #client: object | undefined;

  constructor(
    private readonly rig: HooksRig,
    readonly sandbox: Sandbox,
    readonly subject: CaseSubject,
    private readonly fix: string,
  ) {
    this.dialect = rig.dialect ?? DEFAULT_DIALECT;
    this.hooks = hooksIn(this.dialect, rig.hooks);
    this.tree = this.newTree();
  }

  /** A permission as the emulator sees it. */
  onWire(permission: string): string {
    return permissionIn(this.dialect, permission);
  }

  has(feature: Feature): boolean {
    return !this.rig.lacking?.has(feature);
  }

  get client(): object {
    return (this.#client ??= this.newClient());
  }

  /** `config` is handed over as it is, so a case can see which keys are read. */
  newClient(config: Partial<HooksClientConfig> = {}): object {
    const { baseUrl } = this.sandbox;
    const { timeoutMs = LONG_TIMEOUT_MS } = config;
    return this.hooks.createClient(Object.assign(config, { baseUrl, token: 'kit', timeoutMs }));
  }

  newTree(): Tree {
    const tree = new Tree(this.rig.renderer, this.hooks);
    this.#trees.push(tree);
    return tree;
  }

  view(rows: Row | Row[], rest: Partial<View> = {}): View {
    return { client: this.client, subject: { ...this.subject }, rows: [rows].flat(), ...rest };
  }

  show(rows: Row | Row[], rest?: Partial<View>): void {
    this.tree.show(this.view(rows, rest));
  }

  /** Answers wait from now on, until `release`. */
  async hold(): Promise<void> {
    await this.sandbox.setFaults([{ match: { permission: 'shop*' }, fault: 'hold' }]);
  }

  async release(): Promise<void> {
    await this.sandbox.clearFaults();
    await this.sandbox.release();
  }

  /** A batch counts as one request for each of its queries. */
  async requests(): Promise<JournalEntry[]> {
    const { entries } = await this.sandbox.journal({ route: 'check' });
    const split = entries.flatMap((entry) =>
      entry.batch ? entry.items.map((item) => ({ ...entry, ...item })) : entry,
    );
    return split.filter(({ query }) => query?.permission !== MARKER);
  }

  /** Fails the case if `holds` is false, or if rendering has thrown. */
  async demand(holds: boolean, problem: string, tree = this.tree): Promise<void> {
    await this.demandNoRenderError();
    if (!holds) throw await this.#failure(problem, tree);
  }

  async demandNoRenderError(): Promise<void> {
    const tree = this.#trees.find(({ errors }) => errors.length > 0);
    if (tree) throw await this.#failure(`Rendering threw: ${messageOf(tree.errors[0])}`, tree);
  }

  async #failure(problem: string, tree: Tree): Promise<CaseFailure> {
    const names = tree.names();
    return new CaseFailure(problem, {
      renders: names.slice(0, 12).join(', ') + (names.length > 12 ? ', …' : ''),
      ...journalEvidence(await this.requests()),
      fix: this.fix,
    });
  }

  async until(holds: () => boolean | Promise<boolean>, problem: string): Promise<void> {
    const deadline = performance.now() + this.rig.waitMs;
    for (let isLate = false; !(await holds()); isLate = performance.now() > deadline) {
      await this.demand(!isLate, problem);
      await sleep(2);
    }
  }

  untilAsked(count: number, problem = 'The hook did not ask the PDP.'): Promise<void> {
    return this.until(async () => (await this.requests()).length >= count, problem);
  }

  /** Waits for a row to leave Loading, and gives the state that came next. */
  async settled(row = 0, tree = this.tree): Promise<StateName | undefined> {
    const first = (): StateName | undefined => tree.names(row).find((name) => name !== 'Loading');
    await this.until(() => first() !== undefined, 'The hook never left Loading.');
    return first();
  }

  async settles(expected: StateName, row = 0, tree = this.tree): Promise<void> {
    const state = await this.settled(row, tree);
    await this.demand(state === expected, `Expected ${expected}, got ${state}.`, tree);
  }

  /** Waits until all that came earlier has had its effect, by sending another hook on a round trip. */
  async flush(): Promise<void> {
    const tree = this.newTree();
    const { subject } = this;
    const resource = { type: 'turn', id: String(this.#trees.length) };
    const marker: Row = (hooks) => hooks.usePermission(MARKER, resource);
    tree.show({ client: this.newClient(), subject, rows: [marker] });
    await this.until(() => tree.names().at(-1) !== 'Loading', 'Another hook never left Loading.');
    tree.unmount();
    await this.requests();
  }

  async neverGranted(problem = 'The hook was Granted without a grant.'): Promise<void> {
    await this.flush();
    await this.demand(!this.tree.names().includes('Granted'), problem);
  }

  /** Fails the case unless each state of the first row, from the index `from` on, is `expected`. */
  demandOnly(expected: StateName, problem: string, from = 0): Promise<void> {
    const names = this.tree.names().slice(from);
    return this.demand(
      names.every((name) => name === expected),
      problem,
    );
  }

  close(): void {
    for (const tree of this.#trees) tree.unmount();
  }
}

export async function onStage(
  rig: HooksRig,
  fix: string,
  body: (stage: Stage) => Promise<unknown>,
): Promise<undefined> {
  const subject = freshSubject();
  const sandbox = await rig.pdp.createSandbox({
    policy: policyIn(rig.dialect ?? DEFAULT_DIALECT, subject, rig.lacking),
  });
  const restoreGlobals = prepareGlobals();
  const stage = new Stage(rig, sandbox, subject, fix);
  try {
    await body(stage);
    await stage.demandNoRenderError();
  } finally {
    stage.close();
    // Unmounting leaves work in React's queue, which reads the globals.
    await finishQueuedWork(rig.renderer);
    await sandbox.close().finally(restoreGlobals);
  }
}
