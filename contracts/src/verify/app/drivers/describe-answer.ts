import { clip } from '../../../text/printable.js';
import type { Performed } from './performed.js';

/** In a few words, such as `302 to /login` or `exit code 1 (no such bucket)`. */
export function describeAnswer({ answer, trouble, output = [] }: Performed): string {
  if (!answer) return `nothing (${trouble?.problem.replace(/\.$/, '') ?? 'no answer'})`;
  const { kind, status, headers } = answer;
  const body = answer.body.replace(/\s+/g, ' ').trim();
  if (kind === 'command') {
    const last = output.at(-1)?.slice(2) ?? answer.body.trim().split('\n').at(-1);
    return `exit code ${status}${last ? ` (${clip(last, 300)})` : ''}`;
  }
  const location = headers.find(([name]) => name === 'location' || name === 'hx-redirect');
  if (location) return `${status} to ${location[1]}`;
  if (!body.startsWith('<'))
    return body && body.length <= 200 ? `${status} ${body}` : String(status);
  const title = /<title[^>]{0,100}>([^<]{1,100})</i.exec(body)?.[1]?.trim();
  return title ? `${status} with the page "${title}"` : String(status);
}
