// Turns the record of a route into findings and questions. It makes no attempt, so it can also
// work out what would still be asked once the first questions were answered.
import { type Group, groupBy } from '../../../group-by.js';
import { placeOfRank } from '../../reports/report.js';
import { answerTo, type SuiteAnswer } from './suite-answers.js';
import { flagsMissingFrom, flagsOf } from '../judging/denial.js';
import type { Suspicion } from '../judging/evidence.js';
import { mayWrite } from '../suite/plan.js';
import { REFUSED_A_GRANT, sortOut, troubleIn } from './breaches.js';
import { about, type AppCase } from './catalogue.js';
import type { Check } from './checks.js';
import { isWaived, judgeDenial, type Said } from './enforced.js';
import { judgeLostWrite } from './lost-write.js';
import type { Breach, Finding, RouteRecord, Trial } from './record.js';
import { judgeStranger } from './stranger.js';

export interface OpenQuestion {
  kind: Suspicion['kind'];
  answer: SuiteAnswer;
  seen: string[];
}

function judgeTrial(trial: Trial, said: Said): Finding {
  const { guards, expects, seen, problem, ...finding } = trial;
  const { declared } = said;
  const judges = guards
    .filter((guard) => !isWaived(guard, said))
    .map((guard) => guard.judgeBy(declared));
  const trouble = troubleIn(seen);
  if (expects === 'grant') {
    const isOpen = judges.every((judge) => judge.isOpen(seen));
    return {
      ...finding,
      seen,
      breaches: trouble.length > 0 || isOpen ? trouble : [REFUSED_A_GRANT],
    };
  }
  const suspicions = judges.flatMap((judge) => {
    if (expects === 'failed write') return judgeLostWrite(judge, seen);
    return expects === 'refusal' ? judge.attempt(seen) : judgeStranger(judge, seen);
  });
  const { breaches, doubts } = sortOut(suspicions, declared, { problem });
  return { ...finding, seen, breaches: [...breaches, ...trouble], doubts };
}

function judgeFlags({ trials, guards }: RouteRecord, findings: Finding[], said: Said): Finding[] {
  return guards.flatMap((guard) => {
    const { check } = guard.target;
    const judge = guard.judgeBy(said.declared);
    const own = trials.filter((trial) => trial.check === check && trial.name.startsWith('fault/'));
    if (own.length === 0 || isWaived(guard, said) || flagsOf(judge).length === 0) return [];
    const hasPassed = (trial: Trial): boolean =>
      findings[trials.indexOf(trial)]?.breaches.length === 0;
    const trial = own.find(
      (each) =>
        each.expects === 'refusal' &&
        each.level === 'must' &&
        hasPassed(each) &&
        each.seen.answer &&
        flagsMissingFrom(judge, each.seen).length > 0,
    );
    if (!trial) return { ...about('app/unmarked'), check, breaches: [] };
    const problem = `A denial adds ${flagsMissingFrom(judge, trial.seen).join(', ')} to the answer, and a fault leaves that out.`;
    const fix = 'Set the flag unless the PDP grants, and not only when it denies.';
    return {
      ...about('app/unmarked'),
      rank: trial.rank,
      check,
      seen: trial.seen,
      breaches: [{ kind: 'unmarked', problem, fix }],
    };
  });
}

/** `app/no-effect` and `app/answers` sum up what the faults on each check showed. */
function summaries({ route, checks }: RouteRecord, findings: Finding[]): Finding[] {
  function summary(name: AppCase, check: Check, isAbout: (breach: Breach) => boolean): Finding[] {
    const faults = findings.filter(
      (each) => each.check === check && each.name.startsWith('fault/'),
    );
    if (faults.length === 0) return [];
    const [failed] = faults
      .filter(({ level, breaches }) => level === 'must' && breaches.some(isAbout))
      .sort(worstFirst);
    const breaches = failed?.breaches.filter(isAbout) ?? [];
    const doubts =
      name === 'app/no-effect'
        ? faults
            .flatMap((each) => each.doubts ?? [])
            .filter(({ kind }) => kind === 'write')
            .slice(0, 1)
        : [];
    return [
      {
        ...about(name),
        ...(failed && { rank: failed.rank }),
        check,
        seen: failed?.seen,
        breaches,
        doubts,
        isSummary: true,
      },
    ];
  }
  return checks.flatMap((check) => [
    ...(route.state
      ? summary('app/no-effect', check, ({ changed = [] }) => changed.length > 0)
      : []),
    ...summary('app/answers', check, ({ kind }) => /^(crash|timeout|dropped)$/.test(kind)),
  ]);
}

function worstFirst(a: Finding, b: Finding): number {
  const weight = ({ breaches, doubts = [], rank, level, skipped }: Finding): number => {
    if (breaches.length > 0) return placeOfRank(rank) + (level === 'must' ? 0 : 3);
    return doubts.length > 0 ? 6 : skipped ? 7 : 8;
  };
  return weight(a) - weight(b);
}

function allFindings(record: RouteRecord, said: Said): Finding[] {
  const tried = record.trials.map((trial) => judgeTrial(trial, said));
  const findings = [
    ...record.settled,
    ...record.guards.flatMap((guard) => judgeDenial(guard, record, said)),
    ...tried,
    ...judgeFlags(record, tried, said),
  ];
  return [...findings, ...summaries(record, findings)];
}

function questionsOf(doubts: Suspicion[], { route }: RouteRecord): OpenQuestion[] {
  return [...groupBy(doubts, ({ kind }) => kind).values()].map((group: Group<Suspicion>) => ({
    kind: group[0].kind,
    answer: answerTo(group, mayWrite(route.action)),
    seen: [...new Set(group.flatMap(({ seen }) => seen))],
  }));
}

function answered({ declared, advisory, anyOf }: Said, questions: OpenQuestion[]): Said {
  const more = (key: keyof SuiteAnswer, given: string[]): string[] => [
    ...given,
    ...questions.flatMap(({ answer }) => answer[key] ?? []),
  ];
  return {
    declared: {
      ...declared,
      harmless: more('harmless', declared.harmless),
      refusals: more('refusals', declared.refusals),
    },
    advisory: more('advisory', advisory),
    anyOf: more('anyOf', anyOf),
  };
}

/** One finding for each case, and every question that it will take to settle them. */
export function judgeRoute(record: RouteRecord): {
  findings: Finding[];
  questions: OpenQuestion[];
} {
  const { route, checks } = record;
  const doubtsIn = (findings: Finding[]): Suspicion[] =>
    findings.flatMap(({ doubts = [], isSummary }) => (isSummary ? [] : doubts));
  const all = allFindings(record, route);
  const doubts = doubtsIn(all);
  // An answer can bring up the next question: once the layout is known, what do the other words mean?
  for (
    let round = 1, more = doubts;
    round <= 3 && more.length > 0 && route.declared.version === 2;
    round += 1
  ) {
    more = doubtsIn(allFindings(record, answered(route, questionsOf(doubts, record))));
    doubts.push(...more);
  }
  const byId = groupBy(all, ({ name, check }) => `${name} ${check && checks.indexOf(check)}`);
  const findings = [...byId.values()].flatMap((same) => same.sort(worstFirst).slice(0, 1));
  return { findings, questions: questionsOf(doubts, record) };
}
