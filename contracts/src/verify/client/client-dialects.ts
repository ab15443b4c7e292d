// What the client's cases have to know of a dialect, besides its wire cases and its faults.
import type { DriverQuery } from '../cases/driver-query.js';
import type { KitDialect } from '../cases/supported-dialects.js';

export interface ClientDialect {
  name: KitDialect;
  /** What a module under test calls its client. The first that it exports is used. */
  exportNames: string[];
  /** Where a check goes, after the base URL. */
  checkPath: string;
  /** Fields that the dialect demands, for the queries that do not care about them. */
  requiredFields: Partial<DriverQuery>;
  grantAdvice: string;
  denialAdvice: string;
}

export const CLIENT_DIALECTS: Record<KitDialect, ClientDialect> = {
  laravel: {
    name: 'laravel',
    exportNames: ['IamClient'],
    checkPath: '/decisions/check',
    requiredFields: {},
    grantAdvice:
      'Read the verdict from the `data` envelope, and grant when `allowed` is true and `requires_step_up` is false.',
    denialAdvice: 'A denial is a 200 too: grant only when `data.allowed` is true.',
  },
  authzen: {
    name: 'authzen',
    exportNames: ['AuthzenClient', 'IamClient'],
    checkPath: '/access/v1/evaluation',
    requiredFields: { resource: { type: 'item', id: '1' } },
    grantAdvice: 'Grant when `decision` is true and there is no obligation.',
    denialAdvice: 'A denial is a 200 too: grant only when `decision` is true.',
  },
};
