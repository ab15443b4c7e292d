// Hooks as another vendor might write them over its own SDK: one hook, and a query of three parts.
import { HTTP } from '@cerbos/http';
import { OPAClient } from '@open-policy-agent/opa';
import { OpenFgaClient } from '@openfga/sdk';
import { createContext, createElement, useContext, useEffect, useState } from 'react';

const CLIENTS = {
  cerbos(baseUrl) {
    const cerbos = new HTTP(baseUrl);
    return (id, action, item) =>
      cerbos.isAllowed({
        principal: { id, roles: ['user'] },
        resource: { kind: item.type, id: item.id },
        action,
      });
  },
  opa(baseUrl) {
    const opa = new OPAClient(baseUrl);
    return (user, action, resource) => opa.evaluate('app/allow', { user, action, resource });
  },
  openfga(apiUrl) {
    const storeId = '01ARZ3NDEKTSV4RRFFQ69G5FAV';
    const fga = new OpenFgaClient({ apiUrl, storeId, retryParams: { maxRetry: 0 } });
    return async (id, relation, item) =>
      (await fga.check({ user: `user:${id}`, relation, object: `${item.type}:${item.id}` }))
        .allowed;
  },
};

/** @param isAFrameLate The one mistake: a new input is shown the old answer until an effect runs. */
export function createVendorHooks(dialect, isAFrameLate = false) {
  const Context = createContext();
  return {
    IamProvider: ({ children, ...value }) => createElement(Context.Provider, { value }, children),
    createClient: ({ baseUrl }) => ({ isAllowed: CLIENTS[dialect](baseUrl) }),
    usePermission(permission, resource) {
      const { client, subject } = useContext(Context);
      const key = JSON.stringify([subject?.id, permission, resource]);
      const [answer, setAnswer] = useState();
      useEffect(() => {
        const question = JSON.parse(key);
        let isCurrent = true;
        const settle = (allowed) =>
          isCurrent && setAnswer({ key, client, allowed: allowed === true });
        if (question[0]) client.isAllowed(...question).then(settle, () => settle(false));
        return () => {
          isCurrent = false;
          setAnswer(undefined);
        };
      }, [key, client]);
      if (!subject) return { allowed: false, loading: false };
      const isShown = answer && (isAFrameLate || (answer.key === key && answer.client === client));
      return { allowed: Boolean(isShown && answer.allowed), loading: !isShown };
    },
  };
}
