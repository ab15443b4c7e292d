import type { Command } from 'commander';

/** Adds a command to the program. `trailing` is what followed `--`. */
export type CommandDefinition = (program: Command, trailing: string[]) => void;
