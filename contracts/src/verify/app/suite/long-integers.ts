// YAML rounds an id such as 1790345678901234567. A request has to carry it as it was typed.
import { exactJson, hasBare, textOf } from '../../../notation/exact-numbers.js';
import { mapFields } from '../../../secrets/fields.js';
import { isRecord } from '../../../validation/mistakes.js';

const TEXTS = ['headers', 'stranger', 'env'];
const REQUESTS = ['login', 'strangerLogin', 'routes', 'before'];

function asTexts(value: unknown): unknown {
  return mapFields(value, (item) => (hasBare(item) ? textOf(item) : item));
}

/** Changes a suite, a route or a step. `exact` is the same one, read with its long integers kept. */
export function restoreLongIntegers(part: unknown, exact: unknown, outerType = ''): void {
  if (!isRecord(part) || !isRecord(exact)) return;
  for (const key of TEXTS) if (hasBare(exact[key])) part[key] = asTexts(exact[key]);
  const headers = Object.entries(isRecord(part.headers) ? part.headers : {});
  const type = String(headers.find(([name]) => /^content-type$/i.test(name))?.[1] ?? outerType);
  if (hasBare(exact.body))
    part.body = type.includes('x-www-form-urlencoded')
      ? asTexts(exact.body)
      : exactJson(exact.body);
  for (const key of REQUESTS) {
    const [list, exactList] = [part[key], exact[key]];
    if (!Array.isArray(list) || !Array.isArray(exactList)) continue;
    // A route's headers are not those of its steps.
    const inherited = key === 'before' ? outerType : type;
    list.forEach((item, place) => restoreLongIntegers(item, exactList[place], inherited));
  }
}
