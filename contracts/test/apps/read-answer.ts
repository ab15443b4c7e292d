import { Reading } from '../../src/verify/app/judging/reading.js';

/** An answer is `[status, body, headers]`, or a function that makes a new one each time. */
export function read(answer, isHarmless?) {
  const [status, body = '', headers = {}] = typeof answer === 'function' ? answer() : answer;
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return new Reading({ status, body: text, headers: Object.entries(headers) }, isHarmless);
}
