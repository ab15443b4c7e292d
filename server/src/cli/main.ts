import { runCommand } from './run-command.js';

// Only the command that runs is loaded, since every CI job pays for start-up time.
runCommand({
  init: () => import('./commands/init.js'),
  serve: () => import('./commands/serve.js'),
  exec: () => import('./commands/exec.js'),
  check: () => import('./commands/check.js'),
  test: () => import('./commands/test.js'),
  faults: () => import('./commands/faults.js'),
  token: () => import('./commands/token.js'),
  verify: () => import('./commands/verify.js'),
});
