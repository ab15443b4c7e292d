import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { GRANTED } from './requests.js';

export function requestText(baseUrl, headers = {}, query = GRANTED) {
  const { host, pathname } = new URL(baseUrl);
  const body = JSON.stringify(query);
  const all = {
    host,
    'content-type': 'application/json',
    'content-length': body.length,
    ...headers,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `POST ${pathname}/decisions/check HTTP/1.1\r\n${lines.join('')}\r\n${body}`;
}

/** Sends one check on a bare socket, and shows what comes back without any HTTP client's help. */
export function rawCheck({ baseUrl }, headers = {}, query = GRANTED) {
  const socket = connect(Number(new URL(baseUrl).port), '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  const packets = [];
  let ending = 'fin';
  socket.on('data', (packet) => packets.push(packet));
  socket.on('error', (error) => (ending = error.code));
  socket.write(requestText(baseUrl, { connection: 'close', ...headers }, query));

  function seen() {
    const bytes = Buffer.concat(packets);
    const split = bytes.indexOf('\r\n\r\n');
    const [statusLine, ...lines] = bytes.subarray(0, Math.max(split, 0)).toString().split('\r\n');
    const pairs = lines
      .map((line) => /^(.+?): (.*)$/.exec(line))
      .map((m) => [m[1].toLowerCase(), m[2]]);
    const body = bytes.subarray(split + 4);
    const status = Number(statusLine.split(' ')[1]);
    return {
      bytes,
      status,
      headers: Object.fromEntries(pairs),
      body,
      text: body.toString(),
      ending,
    };
  }

  return {
    socket,
    seen,
    ended: new Promise((resolve) => socket.on('close', () => resolve(seen()))),
    async until(isEnough) {
      while (!isEnough(seen())) await once(socket, 'data');
      return seen();
    },
  };
}
