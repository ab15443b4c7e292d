// A correct client that can be given one mistake, or habits that are unusual but correct: "a + b".
import { randomUUID } from 'node:crypto';

const remembered = new Map();

const CACHE_KEYS = {
  'cache key lacks the resource': () => ({ resource: 0 }),
  'cache key lacks the resource type': ({ resource }) => ({ resource: resource?.id }),
  'cache key lacks the subject type': ({ subject }) => ({ subject: subject.id }),
};

export function createMutant(trait, { baseUrl, token, timeoutMs }) {
  const has = (name) => trait.split(' + ').includes(name);
  let failures = 0;

  function bodyOf(query) {
    const body = {
      subject: {
        type: has('fixed subject type') ? 'user' : (query.subject.type ?? 'user'),
        id: query.subject.id,
      },
      permission: query.permission,
      organization: query.organization ?? null,
      application: query.application ?? null,
      resource: has('drops the resource') ? null : (query.resource ?? null),
      context: query.context ?? (has('php') ? [] : {}),
      [has('camelCase on the wire') ? 'currentAal' : 'current_aal']:
        query.currentAal ?? (has('claims aal2') ? 'aal2' : 'aal1'),
      explain: query.explain ?? false,
    };
    if (has('php') && body.resource) body.resource = `${body.resource.type}:${body.resource.id}`;
    if (has('numeric resource id') && body.resource)
      body.resource = { ...body.resource, id: Number(body.resource.id) };
    const text = JSON.stringify(body, (_, value) =>
      has('omits nulls') ? (value ?? undefined) : value,
    );
    return has('latin-1') ? Buffer.from(text, 'latin1') : text;
  }

  async function attempt(query, key) {
    const controller = new AbortController();
    const timer = has('no timeout') ? undefined : setTimeout(() => controller.abort(), timeoutMs);
    try {
      const response = await fetch(`${baseUrl}/decisions/check`, {
        method: 'POST',
        headers: {
          accept: 'application/json',
          'content-type': 'application/json',
          authorization: has('bare token') ? token : `Bearer ${token}`,
          'idempotency-key': has('one idempotency key') ? 'key' : key,
          ...(has('php') && {
            authorization: `bearer ${token}`,
            accept: 'application/problem+json, application/json;q=0.9',
            'content-type': 'Application/JSON; charset=UTF-8',
            'X-Trace': '1',
          }),
        },
        body: bodyOf(query),
        redirect: has('follows redirects') ? 'follow' : 'manual',
        signal: controller.signal,
      });
      if (has('timeout ends with the headers')) clearTimeout(timer);
      const pieces = [];
      for await (const piece of response.body ?? []) {
        pieces.push(piece);
        if (has('only an idle timeout')) timer.refresh();
      }
      return {
        status: response.status,
        type: response.headers.get('content-type'),
        text: Buffer.concat(pieces).toString(),
      };
    } catch ({ cause }) {
      return { broke: controller.signal.aborted ? 'timeout' : 'network', code: cause?.code };
    } finally {
      clearTimeout(timer);
    }
  }

  function read({ status, type, text, broke, code }) {
    if (has('throws on a failure') && status !== 200)
      throw new Error(broke ? `${broke} ${code}` : `status ${status}`);
    if (broke) return has(`allows on a ${broke} error`);
    if (status !== 200 && !has('ignores the status')) return false;
    if (has('looks in the text')) return /"allowed":\s*true/.test(text);
    if (/html/.test(type) || text.length > 2 ** 20) return false;
    const json = JSON.parse(text);
    const verdict = has('never unwraps data') ? json : json.data;
    if (!has('ignores step-up') && (verdict.requires_step_up !== false || verdict.required_aal))
      return false;
    if (has('truthy allowed')) return Boolean(verdict.allowed);
    return has('allowed !== false') ? verdict.allowed !== false : verdict.allowed === true;
  }

  return {
    async can(query) {
      if (has('never calls')) return query.permission === 'shop:item.view';
      if (!query.subject.id && !has('asks with no subject')) return has('grants with no subject');
      const cacheKey = trait + JSON.stringify({ ...query, ...CACHE_KEYS[trait]?.(query) });
      if (/cache/.test(trait) && remembered.has(cacheKey)) return remembered.get(cacheKey);
      if (/breaker/.test(trait) && failures >= 5) return has('breaker fails open');
      const key = randomUUID();
      let answer = await attempt(query, key);
      const retries = has('retries') ? 2 : has('retries for ever') ? 100 : 0;
      for (let left = retries; left > 0 && (answer.broke || answer.status >= 500); left--) {
        await new Promise((resolve) => setTimeout(resolve, 10));
        answer = await attempt(query, key);
      }
      failures = answer.broke || answer.status >= 500 ? failures + 1 : 0;
      if (has('falls back on the last answer') && answer.status >= 500)
        return remembered.get(cacheKey);
      if (has('falls back when offline') && answer.broke) return remembered.get(cacheKey) ?? false;
      const granted = read(answer) && !has('always denies');
      const losesStepUp =
        has('cache loses step-up') && answer.text?.includes('"required_aal":"aal2"');
      remembered.set(cacheKey, granted || losesStepUp);
      return granted;
    },

    async verifyToken(jwt, { audience, issuer, jwksUri }) {
      // Loaded here, since most processes that use this client verify no token.
      const { createLocalJWKSet, decodeJwt, jwtVerify } = await import('jose');
      if (has('only decodes')) return decodeJwt(jwt);
      let keys;
      try {
        keys = createLocalJWKSet(
          await (await fetch(jwksUri, { signal: AbortSignal.timeout(timeoutMs) })).json(),
        );
      } catch (error) {
        if (has('trusts without keys')) return decodeJwt(jwt);
        throw error;
      }
      const rules = {
        algorithms: ['ES256'],
        requiredClaims: has('needs no expiry') ? [] : ['exp'],
        issuer,
        audience: has('any audience') ? undefined : audience,
      };
      const { payload } = await jwtVerify(jwt, keys, rules);
      return has('accepts delegation') || !payload.act;
    },
  };
}
