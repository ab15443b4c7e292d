import type * as Cel from '@marcbachmann/cel-js' with { 'resolution-mode': 'import' };
import type * as Re2 from 're2js' with { 'resolution-mode': 'import' };

export function loadCel(): typeof Cel;
export function loadRe2(): typeof Re2;
