// With node:http, since Jest's jsdom environment has no fetch.
const { request } = require('node:http');
const { json } = require('node:stream/consumers');

exports.can = async function can({ baseUrl }, id) {
  const response = await new Promise((resolve, reject) => {
    request(`${baseUrl}/decisions/check`, { method: 'POST', agent: false }, resolve)
      .on('error', reject)
      .end(JSON.stringify({ subject: { id }, permission: 'view' }));
  });
  const body = await json(response);
  return response.statusCode === 200 && body.data.allowed === true;
};
