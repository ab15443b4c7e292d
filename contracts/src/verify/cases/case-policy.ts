import { randomBytes } from 'node:crypto';
import type { Policy } from '../../schemas/policy.js';

export const VIEW = 'shop:item.view';
/** Granted, but only after step-up. */
export const DELETE = 'shop:item.delete';
/** Permitted by one grant and denied by another. */
export const EXPORT = 'shop:item.export';
/** Declared, and granted to no one. */
export const REFUND = 'shop:order.refund';
/** Granted only within `SCOPE`. */
export const EDIT = 'shop:item.edit';

/** The one item that may not be viewed. */
export const LOCKED = { type: 'item', id: 'locked' };

export const SCOPE = {
  organization: 'acme',
  application: 'shop',
  resource: { type: 'item', id: '7' },
  context: { amount: 120 },
};

export interface CaseSubject {
  type: string;
  id: string;
}

/** New for each case, so that no cache, not even one on disk, holds an answer for it. */
export function freshSubject(): CaseSubject {
  return { type: 'user', id: `ada-${randomBytes(4).toString('hex')}` };
}

export function casePolicy({ type, id }: CaseSubject): Policy {
  const subject = `${type}:${id}`;
  const { organization, application } = SCOPE;
  return {
    permissions: {
      [VIEW]: {},
      [DELETE]: { requiresStepUp: true },
      [EXPORT]: {},
      [REFUND]: {},
      [EDIT]: {},
    },
    grants: [
      { subject, permission: VIEW },
      { subject, permission: VIEW, resource: `${LOCKED.type}:${LOCKED.id}`, effect: 'deny' },
      { subject, permission: DELETE },
      { subject, permission: EXPORT },
      { subject, permission: EXPORT, effect: 'deny' },
      {
        subject,
        permission: EDIT,
        organization,
        application,
        resource: 'item:7',
        when: { amount: { '<=': 500 } },
      },
    ],
  };
}
