// Not Node's own table, so that answers can be written in a browser too.
import statuses from 'statuses';

/** Such as `Not Found`. */
export function statusText(status: number): string {
  return statuses.message[status] ?? 'Error';
}
