import { Option } from 'commander';
import { connectPdp } from '#contracts/control/client.js';
import { TOKEN_DEFECTS, type TokenRequest } from '#contracts/schemas/control.js';
import type { CommandDefinition } from '../flags/command-definition.js';

type TokenFlags = Omit<TokenRequest, 'subject'> & { url: string; controlToken?: string };

export const define: CommandDefinition = (program) => {
  program
    .command('token')
    .description('mint a token from a running emulator')
    .argument('<subject>', 'such as user:ada or service:billing')
    .option('--url <url>', 'the emulator', process.env.PDP_CONTROL_URL || 'http://127.0.0.1:4010')
    .option('--control-token <token>', "the emulator's control token")
    .addOption(new Option('--aal <level>', 'the level in "acr"').choices(['aal1', 'aal2', 'aal3']))
    .option('--audience <audience>', 'the audience (default: pdpkit)')
    .option('--organization <key>', 'the "org" claim')
    .option('--expires-in <duration>', 'such as 15m, or a number of seconds (default: 900)')
    .addOption(new Option('--defect <name>', 'one thing to get wrong').choices(TOKEN_DEFECTS))
    .action(async (subject: string, { url, controlToken, ...request }: TokenFlags) => {
      console.log(await connectPdp(url, { controlToken }).mintToken({ subject, ...request }));
    });
};
