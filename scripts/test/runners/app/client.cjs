// With node:http, since Jest's jsdom environment has no fetch.
const { request } = require('node:http');
const { json } = require('node:stream/consumers');

async function post(url, { headers, body }) {
  const response = await new Promise((resolve, reject) => {
    request(url, { method: 'POST', headers, agent: false }, resolve).on('error', reject).end(body);
  });
  return { status: response.statusCode, json: () => json(response) };
}

async function can({ baseUrl }, id) {
  const body = JSON.stringify({ subject: { id }, permission: 'view' });
  const response = await post(`${baseUrl}/decisions/check`, { body });
  const { data } = await response.json();
  return response.status === 200 && data.allowed === true;
}

module.exports = { can, post };
