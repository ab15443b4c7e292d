import { answerTo } from '../../src/verify/app/cases/suite-answers.js';
import { Judge } from '../../src/verify/app/judging/judge.js';
import { changesBetween, rowsOf } from '../../src/verify/app/observers/state-rows.js';

const asText = (data) => (typeof data === 'string' ? data : JSON.stringify(data));

/** `more` may hold `state: [before, after]`, and anything else that an observation has. */
export function seen(answer, { state, ...more } = {}) {
  const [status, body = '', headers = {}] = typeof answer === 'function' ? answer() : answer;
  return {
    answer: { kind: 'request', status, body: asText(body), headers: Object.entries(headers) },
    sent: ['/docs/7', 'ada'],
    heard: ['{"explanation":["owner of doc 7"],}'],
    changes: state ? changesBetween(...state.map((data) => rowsOf(asText(data)))) : [],
    got: 'nothing',
    ...more,
  };
}

export function judgeOfSamples(grants, denials, declared = {}, more = {}) {
  return new Judge(
    { grants, denials, open: [], mayWrite: true, isList: false, ...more },
    { version: 2, harmless: [], refusals: [], hides: [], ...declared },
  );
}

/** `granted` and `denied` each make a new observation. */
export function judgeOf(granted, denied, declared?, more?) {
  return judgeOfSamples([granted(), granted()], [denied(), denied()], declared, more);
}

/** Stands for an answer that differs from one sample to the next. */
export const inTurn = (...answers) => ({ answers });

/** The judge of answers alone. */
export function judge(granted, denied, declared?, more?) {
  const [grants, denials] = [granted, denied].map((answer) =>
    (answer.answers ?? [answer, answer]).map((each) => seen(each)),
  );
  return judgeOfSamples(grants, denials, declared, more);
}

export const leans = (suspicions) => suspicions.some(({ looksLikeLeak }) => looksLikeLeak);

export function outcomeOf(suspicions) {
  if (suspicions.length === 0) return 'pass';
  return suspicions.some(({ isProven }) => isProven) ? 'fail' : 'question';
}

/** The outcome, where a question that would fail a suite of format 1 is a `likely leak`. */
export function verdictOf(suspicions) {
  const outcome = outcomeOf(suspicions);
  return outcome === 'question' && leans(suspicions) ? 'likely leak' : outcome;
}

/** What the suite would say once every question about `suspect` was answered with yes. */
export function answersFor(suspect) {
  const declared = { harmless: [], refusals: [] };
  for (let round = 0; round < 3; round += 1) {
    for (const suspicion of suspect(declared)) {
      for (const [key, names] of Object.entries(answerTo([suspicion], true)))
        declared[key].push(...names);
    }
  }
  return declared;
}
