export interface StoredText {
  get(): string | null;
  set(text: string): void;
}

/** A value in web storage. Where the browser refuses storage, it lasts until the page is left. */
export function storedText(area: 'localStorage' | 'sessionStorage', key: string): StoredText {
  let current: string | null = null;
  return {
    get() {
      try {
        return current ?? window[area].getItem(key);
      } catch {
        return null;
      }
    },
    set(text) {
      current = text;
      try {
        window[area].setItem(key, text);
      } catch {
        // `current` has it.
      }
    },
  };
}
