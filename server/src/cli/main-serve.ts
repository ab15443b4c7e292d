// `serve` alone. A first start has no compile cache, and would otherwise parse every command.
import { define } from './commands/serve.js';
import { runCommand } from './run-command.js';

runCommand({ serve: async () => ({ define }) });
