// One check of a page, with the granted and denied attempts that show what it protects.
import { asksOf } from '../cases/checks.js';
import { fails, sortOut, troubleIn } from '../cases/breaches.js';
import type { About } from '../cases/catalogue.js';
import { type Answers, Guard, type Target } from '../cases/guard.js';
import type { Finding } from '../cases/record.js';
import type { PagePlan, RoutePlan } from '../suite/plan.js';
import type { Answered, Observation } from '../observers/observation.js';
import { describeThing, type Scene, textOf } from './film.js';
import { type Exposure, FrameJudge } from './frame-judge.js';

/** The scene in which an attempt first asked the check. */
export function sceneOf({ check }: Target, { asked, scenes = [] }: Observation): number {
  const entry = asksOf(check, asked)[0]?.entry ?? 0;
  return Math.max(
    0,
    scenes.findIndex(({ lastEntry }) => lastEntry >= entry),
  );
}

/** It judges frames by itself, and leaves what an attempt wrote to the judge of any guard. */
export class PageGuard extends Guard {
  #frames: PageGuard['frames'] | undefined;

  constructor(
    route: RoutePlan,
    private readonly plan: PagePlan,
    target: Target,
    grants: Answers,
    denial: Answered,
  ) {
    super(route, target, grants, [denial]);
  }

  /** For the first scene that a denial takes something from. A later action may open the menu that it is in. */
  get frames(): { judge: FrameJudge; scene: number } {
    if (this.#frames) return this.#frames;
    const { grants, denials } = this;
    const typed = this.plan.steps.map(({ text }) => text);
    const at = (all: Observation[], scene: number): Scene[] =>
      all.flatMap(({ scenes = [] }) => scenes[scene] ?? scenes.at(-1) ?? []);
    const judgeOf = (scene: number): PageGuard['frames'] => ({
      scene,
      judge: new FrameJudge(at(grants, scene), at(denials, scene), this.#hides(scene), typed),
    });
    const first = sceneOf(this.target, grants[0]);
    const later = (grants[0].scenes ?? []).map((_, scene) => scene).slice(first);
    const found = later.map(judgeOf).find(({ judge }) => judge.protects.length > 0);
    return (this.#frames = found ?? judgeOf(first));
  }

  get makesADifference(): boolean {
    const { protects, removes } = this.frames.judge;
    return protects.length > 0 || removes || this.judge.effects.guarded.length > 0;
  }

  get lastGrant(): Answered {
    return this.grants.at(-1) as Answered;
  }

  get lastDenial(): Answered {
    return this.denials.at(-1) as Answered;
  }

  addPair(grant: Answered, denial: Answered): void {
    this.add('grants', grant);
    this.add('denials', denial);
    this.#frames = undefined;
  }

  /** Forgets all other attempts. */
  startOver(grant: Answered, denial: Answered): void {
    this.grants.length = this.denials.length = 0;
    this.addPair(grant, denial);
  }

  expose({ scenes = [] }: Observation): Exposure | undefined {
    const { judge, scene } = this.frames;
    return scenes[scene] && judge.expose(scenes[scene]);
  }

  /** The answer in it is the frame that was wrong, if one was. */
  findingOf(about: About, seen: Observation, checksWrites = true): Finding {
    const exposure = this.expose(seen);
    const written = checksWrites && seen.answer ? this.judge.written(seen) : [];
    const suspicions = [...(exposure ? [exposure.suspicion] : []), ...written];
    const problem =
      exposure && fails(exposure.suspicion, this.route.declared)
        ? `The page showed the ${describeThing(exposure.thing)} without a grant.`
        : undefined;
    const { breaches, doubts } = sortOut(suspicions, this.route.declared, { problem });
    const finding = {
      ...about,
      check: this.target.check,
      breaches: [...breaches, ...troubleIn(seen)],
      doubts,
    };
    if (!exposure || !seen.answer) return { ...finding, seen };
    const { frame, forMs } = exposure;
    const step = this.plan.steps[this.frames.scene];
    const start = step ? `the ${step.verb} on ${step.selector}` : 'the page was opened';
    const shown = `${frame.atMs} ms after ${start}, ${forMs === undefined ? 'and it stayed' : `for ${forMs} ms`}`;
    return {
      ...finding,
      shown,
      seen: { ...seen, answer: { ...seen.answer, body: textOf(frame.things) } },
    };
  }

  /** A text of `hides` that this denial leaves on the page is another check's to hide. */
  #hides(scene: number): string[] {
    const denied = textOf(this.lastDenial.scenes?.[scene]?.settled ?? []);
    const isAlone = this.target.known.length === 1;
    return this.route.declared.hides.filter((text) => isAlone || !denied.includes(text));
  }
}
