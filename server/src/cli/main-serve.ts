// `serve` alone. Sharing its code with the other commands would split it over some thirty files.
import { define } from './commands/serve.js';
import { runCommand } from './run-command.js';

runCommand({ serve: async () => ({ define }) });
