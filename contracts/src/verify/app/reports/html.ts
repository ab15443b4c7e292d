// The report as one page that loads nothing and has no script: the verdict, the failures worst
// first, the open questions, and then every case.
import type { Group } from '../../../group-by.js';
import {
  failuresByCause,
  questionLines,
  questionsByCause,
  restartLines,
  skipsByReason,
} from '../../reports/causes.js';
import { type CaseResult, conclusionOf, headlineOf, type Question } from '../../reports/report.js';
import type { AppReport, CaseAnswer, CheckReport } from './app-report.js';
import { escape, figure } from './html-answer.js';
import { grid, markOf } from './html-grid.js';
import { STYLE } from './html-style.js';

/** Each case's answer by its id, with the check that it is compared with. */
type Answers = Map<string, { shown: CaseAnswer; check: CheckReport | undefined }>;

const RANK_BADGES = {
  always: 'Needs no fault',
  outage: 'In an outage',
  malformed: 'On a malformed reply',
};
const CODE = /^(route|check|leaked|changed|output|repeat|seen)$/;
/** More failures than this are folded, so that their titles can be read as a list. */
const MOST_OPEN = 5;
const MOST_OCCASIONS = 6;

function answersOf({ routes }: AppReport): Answers {
  const all = routes.flatMap(({ cases, checks }) => [
    ...cases.map((shown) => ({ shown, check: checks.length === 1 ? checks[0] : undefined })),
    ...checks.flatMap((check) => check.cases.map((shown) => ({ shown, check }))),
  ]);
  return new Map(all.map((each) => [each.shown.id, each]));
}

/** Reads back the labelled lines that follow the first line of a failure. */
function evidenceIn(lines: string[]): Record<string, string[]> {
  const evidence: Record<string, string[]> = {};
  let current: string[] = [];
  for (const line of lines) {
    const [, label, text = ''] = /^(?:([a-z]+):)? *(.*)$/.exec(line) ?? [];
    if (label) current = evidence[label] = [];
    current.push(text);
  }
  return evidence;
}

/** The rest are among the cases that are listed below it. */
function firstOccasions(lines: string[]): string {
  const all = lines.join(' ').split(', ');
  const more = all.length - MOST_OCCASIONS;
  return more > 1 ? `${all.slice(0, MOST_OCCASIONS).join(', ')} and ${more} more` : all.join(', ');
}

function facts(evidence: Record<string, string[]>): string {
  const rows = Object.entries(evidence).flatMap(([label, lines]) => {
    const text = escape(label === 'on' ? firstOccasions(lines) : lines.join('\n'));
    const [first = '', ...yaml] = lines.map(escape);
    const value = CODE.test(label) ? `<code>${text}</code>` : text;
    const html = label === 'if yes' ? `${first}<pre>${yaml.join('\n')}</pre>` : value;
    return lines.length > 0 ? `<dt>${label}</dt><dd class="${label}">${html}</dd>` : [];
  });
  return `<dl>${rows.join('')}</dl>`;
}

/** The first of these cases that has a picture, or else an answer, beside a denial and a grant. */
function comparison(ids: string[], answers: Answers, tone: string): string {
  const all = ids.flatMap((id) => answers.get(id) ?? []).filter(({ shown }) => shown.answer);
  const { shown, check } = all.find((each) => each.shown.screenshot) ?? all[0] ?? {};
  if (!shown) return '';
  const title =
    shown.name === 'app/loading' ? 'While the answer is on its way' : `Under ${shown.name}`;
  const others = check?.granted
    ? figure('Denied', { answer: check.denied, screenshot: check.deniedScreenshot }) +
      figure('Granted', { answer: check.granted, screenshot: check.grantedScreenshot })
    : '';
  return `<div class="figures">${figure(title, shown, tone)}${others}</div>`;
}

function card(
  tone: string,
  badge: string,
  title: string,
  where: string,
  body: string,
  isOpen = true,
): string {
  return `<details class="card ${tone}"${isOpen ? ' open' : ''}><summary><span class="badge ${tone}">${badge}</span><h3>${escape(title)}</h3><code>${escape(where)}</code></summary><div class="inside">${body}</div></details>`;
}

function failure(group: Group<CaseResult>, place: number, answers: Answers): string {
  const [first] = group;
  const [problem = '', ...lines] = first.detail.split('\n');
  const evidence = { ...evidenceIn(lines), rank: [], answer: [] };
  const ids = group.map(({ id }) => id);
  const tone = markOf(first);
  const badge = (tone === 'warn' ? 'Warning · ' : '') + RANK_BADGES[first.rank ?? 'always'];
  const more = `<details><summary>${ids.length} cases have this cause</summary><pre>${escape(ids.join('\n'))}</pre></details>`;
  const body = facts(evidence) + comparison(ids, answers, tone) + (ids.length > 1 ? more : '');
  return card(tone, badge, problem, first.id, body, place < MOST_OPEN);
}

function question(group: Group<Question>, answers: Answers): string {
  const ids = group.flatMap(({ cases }) => cases);
  const body = facts(questionLines(group)) + comparison(ids, answers, 'question');
  return card('question', 'Question', group[0].text, ids[0] ?? '', body);
}

function notChecked(report: AppReport): { text: string; blocking?: boolean | undefined }[] {
  const { cases, gaps = [] } = report;
  return [
    ...skipsByReason(cases).map(([{ id, detail, blocking }, ...others]) => ({
      text: `${id}${others.length > 0 ? ` and ${others.length} more` : ''}: ${detail}`,
      blocking,
    })),
    ...gaps.map(({ what, remedy, blocking }) => ({ text: `${what} ${remedy}`, blocking })),
  ];
}

export function formatHtml(report: AppReport): string {
  const answers = answersOf(report);
  const { passed, failed, skipped } = report.summary;
  const items = (texts: string[]): string[] =>
    texts.map((text) => `<p class="item">${escape(text)}</p>`);
  const gaps = (isBlocking: boolean): string[] =>
    items(
      notChecked(report).flatMap(({ text, blocking = false }) =>
        blocking === isBlocking ? text : [],
      ),
    );
  const parts: [id: string, title: string, blocks: string[], count?: number][] = [
    [
      'fail',
      'Failures',
      failuresByCause(report.cases).map((group, place) => failure(group, place, answers)),
    ],
    ['warn', 'Could not run', gaps(true)],
    [
      'question',
      'Open questions',
      questionsByCause(report).map((group) => question(group, answers)),
    ],
    ['routes', 'Routes', [grid(report)], report.routes.length],
    ['skip', 'Not checked', gaps(false)],
    ['restarts', 'Restarts', items(restartLines(report))],
  ];
  const filled = parts.filter(([, , blocks]) => blocks.length > 0);
  const links = filled.map(
    ([id, title, blocks, count = blocks.length]) =>
      `<a href="#${id}">${title} <b class="badge ${id}">${count}</b></a>`,
  );
  const sections = filled.map(
    ([id, title, blocks]) => `<section id="${id}"><h2>${title}</h2>${blocks.join('\n')}</section>`,
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>pdpkit verify app: ${headlineOf(report)}</title>
<style>${STYLE}</style>
<header class="${conclusionOf(report)}">
<div><small>pdpkit verify app</small><h1>${headlineOf(report)}</h1>
<p>Cases: ${passed} passed, ${failed} failed or warned, ${skipped} skipped.</p></div>
<nav>${links.join('')}</nav>
</header>
<main>${sections.join('\n')}</main>
</html>
`;
}
