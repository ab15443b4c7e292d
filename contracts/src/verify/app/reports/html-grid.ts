// The part of the HTML report that has every case: a row for each check, a column for each family.
import { groupBy } from '../../../group-by.js';
import type { CaseResult } from '../../reports/report.js';
import { rankOf } from '../cases/catalogue.js';
import type { AppReport, CaseAnswer, CheckReport, Result, RouteReport } from './app-report.js';
import { escape, figure } from './html-answer.js';

/** Worst first. */
const MARKS = {
  fail: ['✗', 'failed'],
  warn: ['!', 'failed a “should”'],
  question: ['?', 'waits for an answer'],
  skip: ['–', 'not checked'],
  pass: ['✓', 'passed'],
} as const;
type Mark = keyof typeof MARKS;

const FAMILIES = {
  Healthy: 'The PDP works: it denies, asks for step-up, or has yet to answer.',
  Outage: 'The PDP is down, hangs or cuts its answer short.',
  'Error status': 'The PDP answers with a status that is no success.',
  Malformed: 'A reply that only a bug or a proxy sends.',
  'Odd grant': 'A real grant in an unusual form, which the app should accept.',
};
type Family = keyof typeof FAMILIES;

const RESULTS: Record<Result, string> = {
  pass: 'passed',
  warn: 'warning',
  fail: 'failed',
  skip: 'not checked',
  public: 'public',
  question: 'question',
};

interface Cell extends CaseAnswer {
  result: CaseResult;
}

function familyOf(name: string): Family {
  if (name.startsWith('app/'))
    return /outage|refused|recovers|lost-write|answers|unmarked/.test(name) ? 'Outage' : 'Healthy';
  const fault = name.replace('fault/', '');
  if (/^(chunked|sliced|gzip|extra-fields|reformatted|hold|batch-reordered)$/.test(fault))
    return 'Odd grant';
  if (/^status-[345]|^redirect-/.test(fault)) return 'Error status';
  return ({ always: 'Healthy', outage: 'Outage', malformed: 'Malformed' } as const)[rankOf(fault)];
}

export function markOf({ status, level }: CaseResult): Mark {
  return status === 'fail' && level === 'should' ? 'warn' : status;
}

/** Such as "✗ 2 of 9": the worst mark in a family, and how many cases have it. */
function tally(family: Family, cells: Cell[] = []): string {
  const byMark = groupBy(cells, ({ result }) => markOf(result));
  const worst = (Object.keys(MARKS) as Mark[]).find((mark) => byMark.has(mark));
  if (!worst) return '<span class="tally none"></span>';
  const count = byMark.get(worst)?.length;
  const share = count === cells.length ? count : `${count} of ${cells.length}`;
  return `<span class="tally ${worst}" title="${family}: ${share} ${MARKS[worst][1]}"><i>${family} </i>${MARKS[worst][0]} ${share}</span>`;
}

function chip(cell: Cell): string {
  const { name, result, answer } = cell;
  const mark = markOf(result);
  // The whole of a failure is told once, at the top of the report.
  const text = [result.title, result.detail.split('\n')[0]].filter(Boolean).join('\n');
  const shown = answer === undefined ? '' : figure('Answer', { ...cell, screenshot: undefined });
  return `<details class="case"><summary class="${mark}">${MARKS[mark][0]} ${escape(name.replace('fault/', ''))}</summary><p>${escape(text)}</p>${shown}</details>`;
}

function row(label: string, cells: Cell[], check?: CheckReport): string {
  if (cells.length === 0 && !check) return '';
  const byFamily = groupBy(cells, ({ name }) => familyOf(name));
  const families = Object.keys(FAMILIES) as Family[];
  const tallies = families.map((family) => tally(family, byFamily.get(family)));
  const lists = families.flatMap((family) => {
    const chips = byFamily.get(family)?.map(chip).join('');
    return chips ? `<h4>${family}</h4><div class="cases">${chips}</div>` : [];
  });
  const hides = check?.protects.length
    ? `<p>A denial hides: <code>${escape(check.protects.join('; '))}</code></p>`
    : '';
  const answers = check?.granted
    ? `<div class="figures">${figure('Granted', { answer: check.granted, leaked: check.protects })}${figure('Denied', { answer: check.denied })}</div>`
    : '';
  return `<details class="row"><summary><span class="label">${escape(label)}</span>${tallies.join('')}</summary><div class="inside">${hides}${answers}${lists.join('')}</div></details>`;
}

export function grid({ cases, routes }: AppReport): string {
  const results = new Map(cases.map((result) => [result.id, result]));
  const cellsOf = (answers: CaseAnswer[]): Cell[] =>
    answers.flatMap((answer) => {
      const result = results.get(answer.id);
      return result ? { ...answer, result } : [];
    });
  const block = ({ name, result, checks, cases: own }: RouteReport): string =>
    `<h3>${escape(name)} <span class="badge ${result}">${RESULTS[result]}</span></h3>${checks.map((check) => row(check.name, cellsOf(check.cases), check)).join('\n')}${row('The route as a whole', cellsOf(own))}`;
  const heads = Object.entries(FAMILIES).map(
    ([name, text]) => `<span title="${text}">${name}</span>`,
  );
  const marks = Object.entries(MARKS).map(
    ([mark, [sign, text]]) => `<span><b class="tally ${mark}">${sign}</b> ${text}</span>`,
  );
  const families = Object.entries(FAMILIES).map(
    ([name, text]) => `<dt>${name}</dt><dd>${text}</dd>`,
  );
  return `<p class="legend">${marks.join('')}<span>Open a row to see each case and its answer.</span></p>
<div class="grid"><div class="heads"><span>Route and check</span>${heads.join('')}</div>${routes.map(block).join('\n')}</div>
<dl class="families">${families.join('')}</dl>`;
}
