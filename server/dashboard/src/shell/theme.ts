import { storedText } from '../live/stored-text.js';

export const THEMES = ['auto', 'light', 'dark'] as const;
export type Theme = (typeof THEMES)[number];

const stored = storedText('localStorage', 'pdpkit.theme');

export function storedTheme(): Theme {
  return THEMES.find((theme) => theme === stored.get()) ?? 'auto';
}

export function applyTheme(theme: Theme): void {
  stored.set(theme);
  document.documentElement.dataset.theme = theme;
}
