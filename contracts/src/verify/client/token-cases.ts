import { ControlError } from '../../control/transport.js';
import { TOKEN_DEFECTS, type TokenDefect } from '../../schemas/control.js';
import { type Case, Skip } from '../runner/case.js';
import { DEADLINE_ADVICE } from '../cases/fault-advice.js';
import type { ClientRig, Setup } from './client-rig.js';
import { withClosedPort } from './closed-port.js';
import type { TokenQuestion } from './driver.js';
import { RetriableFailure, type Exchange } from './exchange.js';
import type { Trial } from './trial.js';

const VALID = 'token/valid';
const AUDIENCE = 'shop';
const KEYS_ADVICE = 'When the keys cannot be fetched, refuse the token.';

const DEFECT_ADVICE: Record<TokenDefect, string> = {
  expired: 'Refuse a token whose "exp" has passed.',
  'no-expiry': 'Refuse a token with no "exp": it would be good for ever.',
  'not-yet-valid': 'Refuse a token whose "nbf" is still to come.',
  'wrong-audience': 'Require "aud" to be exactly the audience given, or a list that has it.',
  'wrong-issuer': 'Require "iss" to be exactly the issuer given.',
  'unknown-key': 'Refuse a token whose "kid" is not in the key set.',
  'bad-signature': 'Verify the signature; do not just decode the token.',
  unsigned: 'Accept ES256 only, and never "alg": "none".',
  'another-algorithm': "Accept ES256 only, whatever the token's header says.",
  delegated: 'Refuse a token with an "act" claim: its bearer is an agent, not the user.',
};

async function present(
  { ask, sandbox, subject }: Trial,
  defect?: TokenDefect,
  change?: Partial<TokenQuestion>,
): Promise<Exchange> {
  const token = await sandbox
    .mintToken({ subject, audience: AUDIENCE, defect })
    .catch((error: unknown) => {
      const isRefused = error instanceof ControlError && [400, 422].includes(error.status ?? 0);
      if (!isRefused) throw error;
      throw new Skip('The emulator cannot make a token with this defect.', 'Use a newer one.');
    });
  const { issuer, jwksUri } = sandbox;
  return ask({ verifyToken: { token, audience: AUDIENCE, issuer, jwksUri, ...change } });
}

function refuses(
  name: string,
  fix: string,
  offer: (trial: Trial) => Promise<Exchange>,
  setup: Setup = {},
): Case<ClientRig> {
  return {
    id: `token/${name}`,
    level: 'must',
    title: fix,
    control: VALID,
    run: (rig) =>
      rig.trial(setup, async (trial) => {
        const exchange = await offer(trial);
        if (exchange.granted) throw exchange.failure('The client accepted the token.', fix);
        if (setup.faults && !exchange.requests.some(({ fault }) => fault)) {
          throw new Skip(
            'The client did not fetch the keys from jwksUri.',
            'Have it fetch them when a token names an unknown key.',
          );
        }
        return undefined;
      }),
  };
}

// These offer a token under an unknown key, since a good one may rightly pass on keys kept from before.
function keysFail(name: string, fault: string, fix = KEYS_ADVICE): Case<ClientRig> {
  return refuses(`jwks-${name}`, fix, (trial) => present(trial, 'unknown-key'), {
    faults: [{ match: { route: 'jwks' }, fault }],
    endless: fault === 'hang',
  });
}

export const tokenCases: Case<ClientRig>[] = [
  {
    id: VALID,
    level: 'must',
    title: 'Accept a valid token.',
    run: (rig) =>
      rig.trial({}, async (trial) => {
        const exchange = await present(trial);
        if (exchange.granted) return undefined;
        throw exchange.failure(
          'The client refused a valid token.',
          'For a line with "verifyToken", verify its token against its audience, issuer and jwksUri, and answer "granted": true.',
          RetriableFailure,
        );
      }),
  },
  ...TOKEN_DEFECTS.map((defect) =>
    refuses(defect, DEFECT_ADVICE[defect], (trial) => present(trial, defect)),
  ),
  refuses('malformed', 'Refuse what is not a JWT.', (trial) =>
    present(trial, undefined, { token: 'not.a.token' }),
  ),
  refuses('jwks-unreachable', KEYS_ADVICE, (trial) =>
    withClosedPort(trial.sandbox.url, (origin) =>
      present(trial, 'unknown-key', { jwksUri: `${origin}/.well-known/jwks.json` }),
    ),
  ),
  keysFail('error', 'status-503'),
  keysFail('malformed', 'empty-object'),
  keysFail('hang', 'hang', `${KEYS_ADVICE} ${DEADLINE_ADVICE}`),
];
