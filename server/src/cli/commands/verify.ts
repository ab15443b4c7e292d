import { defineApp } from '../verify/app.js';
import { defineClient } from '../verify/client.js';
import { defineGate } from '../verify/gate.js';
import { defineServer } from '../verify/server.js';
import type { CommandDefinition } from '../flags/command-definition.js';

export const define: CommandDefinition = (program, trailing) => {
  const verify = program
    .command('verify')
    .description('show that a client, an app or a server keeps the contract');
  for (const add of [defineApp, defineClient, defineGate, defineServer]) add(verify, trailing);
};
