import { Pool } from 'undici';

/** Posts `count` requests over a few connections, and counts the answers by status. */
export async function flood(url, count, requestAt, onBody?) {
  const { origin, pathname: path } = new URL(url);
  const pool = new Pool(origin, { connections: 4, pipelining: 16 });
  const statuses = {};
  let sent = 0;
  async function work() {
    while (sent < count) {
      const { body, headers } = requestAt(sent++);
      const text = typeof body === 'string' ? body : JSON.stringify(body);
      const answer = await pool.request({
        path,
        method: 'POST',
        headers,
        body: text,
        idempotent: true,
        blocking: false,
      });
      statuses[answer.statusCode] = (statuses[answer.statusCode] ?? 0) + 1;
      const answered = await answer.body.text();
      onBody?.(answered);
    }
  }
  await Promise.all(Array.from({ length: 64 }, work));
  await pool.close();
  return statuses;
}
