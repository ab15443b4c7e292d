// A suite in the making, as a recording or an API description gives it.
import { InputError } from '../../../errors/input-error.js';
import type { Capture } from '../../../schemas/suite.js';
import { findSecrets } from '../../../secrets/find-secrets.js';
import { checkHeader } from '../drivers/send.js';
import { SET_BY_THE_KIT } from '../suite/plan-steps.js';

/** For a suite whose source names no address. */
export const EXAMPLE_URL = 'http://127.0.0.1:3000';
export const FORM = 'application/x-www-form-urlencoded';

export interface DraftRequest {
  request: string;
  /** Names are in lower case. */
  headers: Record<string, string>;
  body?: unknown;
  /** Why it is written as a comment. */
  leftOut?: string | undefined;
}

export interface DraftStep extends DraftRequest {
  capture?: Record<string, Capture>;
}

export interface DraftRoute extends DraftRequest {
  name?: string | undefined;
  before?: DraftStep[] | undefined;
  public?: boolean | undefined;
}

export interface Draft {
  url: string;
  login?: DraftStep[];
  routes: DraftRoute[];
  /** For the person who asked for the draft. */
  notes: string[];
}

/** Whether one of the loader's own checks lets something through. */
export function passes(check: () => unknown): boolean {
  try {
    check();
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Whether a suite may have the header. A secret in its name could not be replaced. */
export function canSendHeader(name: string, value: string): boolean {
  const isValid = passes(() => checkHeader(name, value));
  return isValid && !SET_BY_THE_KIT.test(name) && findSecrets(name).length === 0;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first few, and how many more there are. */
export function someOf(names: Iterable<string>, most = 5): string {
  const all = [...new Set(names)];
  return (
    all.slice(0, most).join(', ') + (all.length > most ? ` and ${all.length - most} more` : '')
  );
}
