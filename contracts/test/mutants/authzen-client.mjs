// A correct AuthZEN client that batches the checks of one turn, with one mistake or unusual habit.
export function createAuthzenMutant(trait, { baseUrl, token, timeoutMs }) {
  const has = (name) => trait === name;
  let waiting = [];

  function evaluationOf({ subject, permission, resource, context, ...scope }) {
    const {
      organization,
      application,
      currentAal = has('claims aal2') ? 'aal2' : undefined,
    } = scope;
    return {
      subject: { type: subject.type ?? 'user', id: subject.id },
      action: has('sends the action as a string') ? permission : { name: permission },
      resource,
      context: {
        ...context,
        organization: has('drops the organization') ? undefined : organization,
        application,
        [has('misnames the level') ? 'aal' : 'acr']: currentAal,
      },
      ...(has('sends its own key') && { trace: 1 }),
    };
  }

  async function post(path, body) {
    const response = await fetch(`${baseUrl}/access/v1/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
      body: JSON.stringify(body),
      redirect: 'manual',
      signal: AbortSignal.timeout(timeoutMs),
    });
    const text = await response.text();
    const isOk = response.status === 200 || (has("ignores a batch's status") && body.evaluations);
    const isHtml = /html/.test(response.headers.get('content-type'));
    if (!isOk || isHtml || text.length > 2 ** 20) throw new Error('No decision.');
    return JSON.parse(text);
  }

  function isGrant(answer) {
    if (answer?.context?.obligations?.length && !has('ignores obligations')) return false;
    return has('truthy decision') ? Boolean(answer?.decision) : answer?.decision === true;
  }

  function isGrantedItem(item) {
    if (has('truthy item')) return Boolean(item?.decision);
    if (has('grants an item with an error') && item?.context?.error) return true;
    return isGrant(item);
  }

  async function askBatch(items) {
    const [first] = items;
    const body =
      has('sends one item as defaults') && items.length === 1
        ? { ...first, evaluations: [{}] }
        : { evaluations: items };
    const { evaluations } = await post('evaluations', body);
    if (
      has('grants the items that a short batch ends before') &&
      evaluations.length < items.length
    ) {
      // It is right about the first item, so only a hole at the end shows its mistake.
      return items.map((_, index) => index >= evaluations.length && !evaluations[0]?.decision);
    }
    if (evaluations.length !== items.length && !has('ignores the length'))
      throw new Error('Short.');
    if (has('reverses the answers')) evaluations.reverse();
    return items.map((_, index) => isGrantedItem(evaluations[index]));
  }

  const askAlone = (item) => post('evaluation', item).then(isGrant, () => false);

  async function flush() {
    const checks = waiting;
    waiting = [];
    const items = checks.map(({ item }) => item);
    const alone = () => Promise.all(items.map(askAlone));
    const isBatch =
      (items.length > 1 || has('sends one item as defaults')) && !has('never batches');
    const recover = has('asks alone after a bad batch') ? alone : () => [];
    const grants = await (isBatch ? askBatch(items).catch(recover) : alone());
    for (const [index, { resolve }] of checks.entries()) resolve(grants[index] ?? false);
  }

  return {
    can(query) {
      if (!query.subject.id) return false;
      if (waiting.length === 0) setImmediate(flush);
      return new Promise((resolve) => waiting.push({ item: evaluationOf(query), resolve }));
    },
  };
}

/** For `--module`. */
export function AuthzenClient(config) {
  return createAuthzenMutant('none', config);
}
