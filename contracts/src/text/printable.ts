// Keeps users' text from acting as anything but text in a message or a terminal.

// Control characters, line separators and the marks that reorder text.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** One line in which every control character is spelled out, as in `\u001b`. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function clip(text: string, length = 120): string {
  if (text.length <= length) return text;
  // Copied, because a slice would keep the whole string alive.
  const bytes = new TextEncoder().encode(text.slice(0, length));
  return `${new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes)}…`;
}

/** A value as JSON, clipped and printable, for use in a message. */
export function quote(value: unknown): string {
  return printable(clip(JSON.stringify(value) ?? String(value)));
}
