// The report as one page that needs nothing else. It has no script: a cell is a link to its panel.
import { printable } from '../../../text/printable.js';
import {
  failuresByCause,
  questionLines,
  questionsByCause,
  restartLines,
  skipsByReason,
} from '../../reports/causes.js';
import { type CaseResult, conclusionOf, headlineOf } from '../../reports/report.js';
import { formatEvidence } from '../../runner/case.js';
import type { AppReport, CaseAnswer, CheckReport, RouteReport } from './app-report.js';
import { STYLE } from './html-style.js';

const SIGNS = { pass: '✓', fail: '✗', warn: '!', skip: '–', question: '?' };

interface Row {
  route: RouteReport;
  /** Absent in the row for the route as a whole. */
  check?: CheckReport;
  cases: CaseAnswer[];
}

function escape(text: string): string {
  const lines = text.split(/\r?\n/).map((line) => printable(line.replaceAll('\t', '  ')));
  return lines.join('\n').replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function markOf({ status, level }: CaseResult): keyof typeof SIGNS {
  return status === 'fail' && level === 'should' ? 'warn' : status;
}

function side(title: string, answer: string | undefined): string {
  return `<div><h4>${escape(title)}</h4><pre>${escape(answer ?? 'No answer to show.')}</pre></div>`;
}

class Grid {
  readonly #results: Map<string, CaseResult>;
  readonly #rows: Row[];
  readonly #columns: string[];

  constructor({ cases, routes }: AppReport) {
    this.#results = new Map(cases.map((result) => [result.id, result]));
    this.#rows = routes.flatMap((route) => [
      { route, cases: route.cases },
      ...route.checks.map((check) => ({ route, check, cases: check.cases })),
    ]);
    const names = [...new Set(this.#rows.flatMap(({ cases }) => cases.map(({ name }) => name)))];
    this.#columns = ['app/', 'fault/'].flatMap((kind) =>
      names.filter((name) => name.startsWith(kind)),
    );
  }

  table(): string {
    const heads = this.#columns.map(
      (name) => `<th scope="col"><span>${escape(name.replace(/^\w+\//, ''))}</span></th>`,
    );
    const rows = this.#rows.map((row, place) => {
      const { route, check } = row;
      const label = check
        ? escape(check.name)
        : `${escape(route.name)} <small class="${route.result}">${route.result}</small>`;
      const cells = this.#columns.map((name) => `<td>${this.#cell(row, place, name)}</td>`);
      return `<tr class="${check ? 'check' : 'route'}"><th scope="row">${label}</th>${cells.join('')}</tr>`;
    });
    return `<div class="grid"><table><thead><tr><td></td>${heads.join('')}</tr></thead><tbody>${rows.join('\n')}</tbody></table></div>`;
  }

  /** One panel for each row, so that the granted and denied answers are in the page only once. */
  panels(): string {
    return this.#rows.map((row, place) => this.#panel(row, place)).join('\n');
  }

  #cell({ cases }: Row, row: number, name: string): string {
    const place = cases.findIndex((each) => each.name === name);
    const result = this.#results.get(cases[place]?.id ?? '');
    if (!result) return '';
    const mark = markOf(result);
    return `<a class="${mark}" href="#case-${row}-${place}" title="${escape(result.id)}: ${mark}">${SIGNS[mark]}</a>`;
  }

  #panel({ route, check, cases }: Row, row: number): string {
    const { granted, denied, protects = [] } = check ?? route.checks[0] ?? {};
    const parts = cases.flatMap(({ id, name, answer }, place) => {
      const result = this.#results.get(id);
      if (!result) return [];
      const text = escape(result.detail || result.title);
      const about = `<header><h3 class="${markOf(result)}">${escape(id)}</h3><pre>${text}</pre></header>`;
      return `<div class="case" id="case-${row}-${place}">${about}${side(`Under ${name}`, answer)}</div>`;
    });
    const hidden =
      protects.length > 0 ? `<p>A denial hides: ${escape(protects.join('; '))}</p>` : '';
    return `<section class="panel"><a class="close" href="#closed">Close</a>${side('Granted', granted)}${side('Denied', denied)}${parts.join('')}${hidden}</section>`;
  }
}

function failures({ cases }: AppReport): string {
  const blocks = failuresByCause(cases).map(
    ([first]) =>
      `<article><h3 class="${markOf(first)}">${escape(first.id)}</h3><pre>${escape(first.detail)}</pre></article>`,
  );
  return blocks.length > 0 ? `<h2>What to mend</h2>${blocks.join('\n')}` : '';
}

function questions(report: AppReport): string {
  const blocks = questionsByCause(report).map(
    (group) =>
      `<article><h3 class="warn">${escape(group[0].text)}</h3><pre>${escape(formatEvidence(questionLines(group)).join('\n'))}</pre></article>`,
  );
  return blocks.length > 0 ? `<h2>Open questions</h2>${blocks.join('\n')}` : '';
}

function notChecked(report: AppReport): string {
  const { cases, gaps = [] } = report;
  const lines = [
    ...skipsByReason(cases).map(
      ([first, ...others]) =>
        `${first.id}${others.length > 0 ? ` and ${others.length} more` : ''}: ${first.detail}`,
    ),
    ...gaps.map(({ what, remedy }) => `${what} ${remedy}`),
    ...restartLines(report),
  ];
  return lines.length > 0
    ? `<h2>Not checked</h2><ul>${lines.map((line) => `<li>${escape(line)}</li>`).join('')}</ul>`
    : '';
}

export function formatHtml(report: AppReport): string {
  const conclusion = conclusionOf(report);
  const { passed, failed, skipped } = report.summary;
  const grid = new Grid(report);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>pdpkit verify app: ${headlineOf(report)}</title>
<style>${STYLE}</style>
<h1 class="${conclusion}">${headlineOf(report)}</h1>
<p>${passed} passed, ${failed} failed or warned, ${skipped} skipped. Choose a cell to see the granted, denied and faulted answers side by side.</p>
${grid.table()}
${failures(report)}
${questions(report)}
${notChecked(report)}
${grid.panels()}
</html>
`;
}
