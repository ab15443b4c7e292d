import type { onRequestHookHandler } from 'fastify';

const MEDIA_TYPE = /^[\w.+*-]+\/[\w.+*-]+\s*(?:;|$)/;

/** Fastify would refuse the request with a 415 before any route could read its body. */
export const dropMalformedContentType: onRequestHookHandler = ({ headers }, _reply, done) => {
  const type = headers['content-type'];
  if (type !== undefined && !MEDIA_TYPE.test(type)) delete headers['content-type'];
  done();
};
