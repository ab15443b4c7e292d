// Checks what a suite says of its pages.
import { InputError } from '../../../errors/input-error.js';
import type { SuiteRoute } from '../../../schemas/suite.js';
import { quote } from '../../../text/printable.js';
import type { Path } from '../../../validation/mistakes.js';
import { isSecretHeader } from '../../../secrets/find-secrets.js';
import { secretsIn } from '../reports/hide-secrets.js';
import type { PagePlan, PageStep } from './plan.js';
import { type Known, oneOf, refuseKeys, type StepPlanner } from './plan-steps.js';
import { addressOf, TARGET } from './requests.js';

const VERBS: PageStep['verb'][] = ['click', 'hover', 'fill', 'select', 'press'];

export function planAllowed(steps: StepPlanner): string[] {
  const { allow = [] } = steps.suite;
  for (const [index, written] of allow.entries()) {
    steps.mistakes.attempt(['allow', index], () => {
      const origin = steps.variables(new Set()).expand(written);
      if (/^https?:\/\/[\w.:[\]-]+\/?$/.test(origin) && URL.canParse(origin)) return;
      throw new InputError(
        `expected an origin such as https://cdn.example.com, got ${quote(written)}.`,
      );
    });
  }
  return allow;
}

export function planPage(
  steps: StepPlanner,
  path: Path,
  route: SuiteRoute,
  known: Known,
  allow: string[],
): PagePlan {
  const { mistakes } = steps;
  const { page: target = '' } = route;
  const variables = steps.variables(known);
  refuseKeys(route, ['body'], 'page');
  mistakes.attempt([...path, 'page'], () => {
    if (!TARGET.test(target))
      throw new InputError(`expected a path such as /items/7, got ${quote(target)}.`);
    steps.secrets.push(...secretsIn({ url: addressOf(target, steps.url, variables) }));
  });
  const storage = Object.entries(route.storage ?? {}).map(([name, written]) => {
    const text = mistakes.attempt([...path, 'storage', name], () =>
      variables.expand(String(written)),
    );
    if (text && isSecretHeader(name, text)) steps.secrets.push(text);
    return [name, String(written)];
  });
  const actions = (route.do ?? []).flatMap((action, index) => {
    const place = [...path, 'do', index];
    const step = mistakes.attempt(place, (): PageStep => {
      const verb = oneOf(action, VERBS);
      if (verb === 'click' || verb === 'hover') refuseKeys(action, ['with'], verb);
      else if (action.with === undefined) throw new InputError(`"${verb}" needs "with".`);
      const [selector, text] = [action[verb] ?? '', String(action.with ?? '')];
      variables.expandAll([selector, text]);
      return { verb, selector, text, locate: steps.locator(place) };
    });
    return step ?? [];
  });
  const headers = steps.headers([...path, 'headers'], route.headers, known);
  return { target, headers, storage: Object.fromEntries(storage), steps: actions, allow };
}
