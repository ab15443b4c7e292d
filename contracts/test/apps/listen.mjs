import { createServer, IncomingMessage, ServerResponse } from 'node:http';

/** Makes each object with Express's prototype. Express would swap it in later, which is slow. */
function bornAs(prototype, Base) {
  function Born(...args) {
    Base.apply(this, args);
  }
  Born.prototype = prototype;
  return Born;
}

/** Serves an Express app on the port that the suite gives. */
export function listen(app) {
  const classes = {
    IncomingMessage: bornAs(app.request, IncomingMessage),
    ServerResponse: bornAs(app.response, ServerResponse),
  };
  createServer(classes, app).listen(Number(process.env.PORT), '127.0.0.1');
}
