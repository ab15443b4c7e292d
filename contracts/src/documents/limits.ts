export const MB = 1024 * 1024;

/** The bounds on any file or JSON text that is read. docs/limits.md lists them for users. */
export const DOCUMENT_LIMITS = {
  fileBytes: 64 * MB,
  /** What one stage of loading a file may take, unless the user has chosen a size for the heap. */
  loadingBytes: 2048 * MB,
  /** How many values YAML aliases and merge keys may add to those written out. */
  aliasedValues: 2_000_000,
  nesting: 64,
} as const;

export function megabytes(bytes: number): string {
  return `${bytes / MB} MB`;
}
