const COUNT = new Intl.NumberFormat('en');
const SHORT = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const TIME = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });

export function formatCount(count: number): string {
  return COUNT.format(Math.round(count));
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatShare(share: number): string {
  return `${SHORT.format(share * 100)}%`;
}

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${SHORT.format(Math.round(ms * 10) / 10)} ms`;
  if (ms < 120_000) return `${SHORT.format(ms / 1000)} s`;
  if (ms < 3_600_000) return `${SHORT.format(ms / 60_000)} min`;
  return `${SHORT.format(ms / 3_600_000)} h`;
}

export function formatTime(time: string | number): string {
  return TIME.format(new Date(time));
}
