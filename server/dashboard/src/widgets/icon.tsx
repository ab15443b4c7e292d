import type { ReactElement } from 'react';

const PATHS = {
  check: 'M3 8.5l3.2 3.2L13 4.8',
  cross: 'M4 4l8 8M12 4l-8 8',
  lock: 'M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 015 0v2.5',
  bolt: 'M9 1.5L3.5 9H8l-1 5.5L12.5 7H8z',
  warning: 'M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M5 3l8 5-8 5z',
  copy: 'M5.5 5.5h8v8h-8zM10.5 3V2.5h-8v8H3',
  reset: 'M2.5 2.5v3.5H6M2.8 6A5.5 5.5 0 112.6 9',
  clock: 'M8 2a6 6 0 100 12A6 6 0 008 2zM8 5v3.2l2 1.3',
  ban: 'M8 2a6 6 0 100 12A6 6 0 008 2zM3.8 3.8l8.4 8.4',
  left: 'M10 3.5L5.5 8l4.5 4.5',
  right: 'M6 3.5L10.5 8 6 12.5',
  theme: 'M8 2a6 6 0 100 12A6 6 0 008 2zM8 2v12M8 5l4.5-.8M8 8h6M8 11l4.5.8',
  pulse: 'M1.5 8h3l2-5 3 10 2-5h3',
};
export type IconName = keyof typeof PATHS;

/** Decoration: the text beside it carries the meaning. */
export function Icon({ name }: { name: IconName }): ReactElement {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
