// The wire formats that the emulator speaks. All of them are served at once.
import type { Static } from '@sinclair/typebox';
import { OneOf } from './building-blocks.js';
import { API_BASE } from './laravel.js';

/** What each dialect's SDKs expect after the emulator's root in their URL. */
const BASE_PATHS = {
  laravel: API_BASE,
  authzen: '',
  opa: '',
  openfga: '',
  cerbos: '',
};

export const DIALECTS = Object.keys(BASE_PATHS) as (keyof typeof BASE_PATHS)[];
export const DialectName = OneOf(DIALECTS);
export type DialectName = Static<typeof DialectName>;

export const DEFAULT_DIALECT: DialectName = 'laravel';

/** The URL to give a client of that dialect. `url` is the root of an emulator or a sandbox. */
export function baseUrlOf(url: string, dialect: DialectName = DEFAULT_DIALECT): string {
  return url + BASE_PATHS[dialect];
}
