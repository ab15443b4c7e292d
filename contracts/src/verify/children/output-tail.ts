import { KIT_LIMITS } from '../runner/limits.js';

/** The latest output of a child, however much it prints. */
export class OutputTail {
  #text = '';

  add(text: string): void {
    const most = KIT_LIMITS.outputCharacters;
    this.#text = (this.#text + text.slice(-most)).slice(-most);
  }

  clear(): void {
    this.#text = '';
  }

  /** Each behind a bar, so that none can pass for a line of the report or a command to CI. */
  lines(): string[] {
    return this.#text
      .split(/\r?\n/)
      .filter((line) => line.trim() !== '')
      .slice(-25)
      .map((line) => `| ${line}`);
  }
}
