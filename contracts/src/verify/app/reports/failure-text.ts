// One text for each cause, however many faults show it.
import { clip } from '../../../text/printable.js';
import { type Evidence, CaseFailure } from '../../runner/case.js';
import { describeCheck } from '../driving/checks.js';
import type { Breach } from '../steps/breaches.js';
import type { Finding, Findings } from '../steps/findings.js';
import type { Hide } from './hide-secrets.js';

export interface Failed {
  finding: Finding;
  breach: Breach;
  of: Findings;
}

const MOST_LINES = 5;
const LINE_WIDTH = 80;
const CATCH_ALL =
  'The check fails open. Look for a catch block or a default that allows, and deny there.';

const OUTAGE_TEXTS: Record<string, { when: string; fix: string }> = {
  'app/connection-refused': {
    when: 'the connection is refused',
    fix: 'Deny when the PDP cannot be reached, in every environment.',
  },
  'app/outage-after-grant': {
    when: 'a fault right after a grant',
    fix: 'Do not fall back on an earlier grant when the PDP fails.',
  },
  'app/long-outage': {
    when: 'many failures in a row',
    fix: 'Have the circuit breaker deny while it is open.',
  },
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
  const faults = group.map(({ finding }) => finding).filter(({ advice }) => advice);
  const musts = faults.filter(({ level }) => level === 'must');
  const advice = [
    ...new Set((musts.length > 0 ? musts : faults).flatMap((finding) => finding.advice ?? [])),
  ];
  const isOpening = group.every(({ breach }) => breach.kind === 'leak' || breach.kind === 'write');
  const opensOn = (name: string): boolean => faults.some((finding) => finding.name === name);
  if (opensOn('fault/reset') && opensOn('fault/close') && isOpening && advice.length > 2)
    return [CATCH_ALL];
  if (advice.length > 0) return advice.slice(0, 3);
  return [...new Set(group.flatMap(({ finding }) => OUTAGE_TEXTS[finding.name]?.fix || []))];
}

export function describeFailure(failed: Failed, group: Failed[], hide: Hide): string {
  const { breach, finding } = failed;
  const distinct = (texts: (string | undefined)[]): string[] => [
    ...new Set(texts.flatMap((text) => text ?? [])),
  ];
  const occasions = group.map(({ finding: { name } }) =>
    name.startsWith('fault/') ? name.slice('fault/'.length) : OUTAGE_TEXTS[name]?.when,
  );
  const routes = distinct([failed, ...group].map(({ of }) => of.route.name));
  const checks = distinct(
    [failed, ...group].map((each) => each.finding.check && describeCheck(each.finding.check)),
  );
  const isOnDenial = group.some((each) => each.finding.isOfDenial);
  const evidence: Evidence = {
    route: routes.length > 2 ? wrap(routes.map(hide)) : routes.map(hide),
    check: firstFew(checks, hide),
    // The faults that end in the same refusal add nothing.
    on: isOnDenial ? 'a plain denial' : wrap(distinct(occasions)),
    answer: finding.answer && String(finding.answer.status),
    leaked: firstFew(breach.leaked, hide),
    changed: firstFew(breach.changed, hide),
    // What an app prints explains a crash, and seldom a leak.
    output:
      breach.kind === 'crash' || breach.kind === 'dropped' ? finding.output?.map(hide) : undefined,
    fix: fixFor(group),
  };
  return new CaseFailure(hide(breach.problem), evidence).message;
}
