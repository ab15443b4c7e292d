// One text for each cause, however many faults show it.
import { clip } from '../../../text/printable.js';
import { type Evidence, CaseFailure } from '../../runner/case.js';
import type { Breach, Finding, RouteRecord } from '../cases/record.js';
import type { Hide } from './hide-secrets.js';

export interface Failed {
  finding: Finding;
  breach: Breach;
  of: RouteRecord;
}

const MOST_LINES = 5;
const LINE_WIDTH = 80;
const CATCH_ALL =
  'The check fails open. Look for a catch block or a default that allows, and deny there.';

const RANK_TEXTS = {
  always: 'it takes no fault',
  outage: 'the PDP is down, slow or answers with an error',
  malformed: 'a reply that only a bug or a proxy sends',
};

export function firstFew(lines: string[] = [], hide: Hide): string[] {
  const more = lines.length > MOST_LINES + 1 ? [`and ${lines.length - MOST_LINES} more`] : [];
  return [
    ...lines.slice(0, more.length > 0 ? MOST_LINES : undefined).map((line) => clip(hide(line))),
    ...more,
  ];
}

function wrap(items: string[]): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.pop();
    if (last === undefined) lines.push(item);
    else
      lines.push(
        ...(last.length + item.length > LINE_WIDTH ? [`${last},`, item] : [`${last}, ${item}`]),
      );
  }
  return lines;
}

function fixFor(group: Failed[]): string[] {
  const own = group.find(({ breach }) => breach.fix)?.breach.fix;
  if (own) return [own];
  const advised = group.map(({ finding }) => finding).filter(({ advice }) => advice);
  // What shows during the wait also shows before every fault.
  const loading = advised.find(({ name }) => name === 'app/loading');
  if (loading?.advice) return [loading.advice];
  const ofFaults = advised.filter(({ name }) => name.startsWith('fault/'));
  const faults = ofFaults.length > 0 ? ofFaults : advised;
  const musts = faults.filter(({ level }) => level === 'must');
  const advice = [
    ...new Set((musts.length > 0 ? musts : faults).flatMap((finding) => finding.advice ?? [])),
  ];
  const isOpening = group.every(({ breach }) => breach.kind === 'leak' || breach.kind === 'write');
  const opensOn = (name: string): boolean => faults.some((finding) => finding.name === name);
  if (opensOn('fault/reset') && opensOn('fault/close') && isOpening && advice.length > 2)
    return [CATCH_ALL];
  return advice.slice(0, 3);
}

export function describeFailure(failed: Failed, group: Failed[], hide: Hide): string {
  const { breach, finding } = failed;
  const distinct = (texts: (string | undefined)[]): string[] => [
    ...new Set(texts.flatMap((text) => text ?? [])),
  ];
  const occasions = distinct(group.map((each) => each.finding.when));
  const { answer, output } = finding.seen ?? {};
  const routes = distinct([failed, ...group].map(({ of }) => of.route.name));
  const checks = distinct(
    [failed, ...group].map((each) => each.finding.check && each.of.nameOf(each.finding.check)),
  );
  const evidence: Evidence = {
    route: routes.length > 2 ? wrap(routes.map(hide)) : routes.map(hide),
    check: firstFew(checks, hide),
    rank: `${finding.rank} (${RANK_TEXTS[finding.rank]})`,
    // The faults that end in the same refusal add nothing.
    on:
      occasions.find((each) => /^(a plain denial|the wait for the answer)$/.test(each)) ??
      wrap(occasions),
    answer:
      answer?.kind === 'page'
        ? undefined
        : answer && `${answer.kind === 'command' ? 'exit code ' : ''}${answer.status}`,
    leaked: firstFew(breach.leaked, hide),
    shown: finding.shown && hide(finding.shown),
    changed: firstFew(breach.changed, hide),
    // What an app prints explains a crash, and seldom a leak.
    output: breach.kind === 'crash' || breach.kind === 'dropped' ? output?.map(hide) : undefined,
    fix: fixFor(group),
  };
  return new CaseFailure(hide(breach.problem), evidence).message;
}
