import { InputError } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { suggest } from '#contracts/validation/nearest-name.js';
import type { Fault } from '../define-fault.js';
import { benignFaults } from './benign.js';
import { bodyFaults } from './bodies.js';
import { connectionFaults } from './connection.js';
import { framingFaults } from './framing.js';
import { grpcFaults } from './grpc.js';
import { redirectFaults } from './redirects.js';
import { errorStatus, statusFaults } from './statuses.js';
import { steeringFaults, verdictFaults } from './verdicts.js';

export const LISTED_FAULTS: Fault[] = [
  ...statusFaults,
  ...redirectFaults,
  ...connectionFaults,
  ...framingFaults,
  ...bodyFaults,
  ...grpcFaults,
  ...verdictFaults,
  ...benignFaults,
];

const FAULTS = [...LISTED_FAULTS, ...steeringFaults];

export function faultNamed(name: string): Fault {
  const listed = FAULTS.find((fault) => fault.name === name);
  if (listed) return listed;
  if (/^status-[45]\d\d$/.test(name)) return errorStatus(Number(name.slice(-3)));
  const advice = /^status-\d+$/.test(name)
    ? ' A status must be from 400 to 599.'
    : suggest(
        name,
        FAULTS.map((fault) => fault.name),
      );
  throw new InputError(`unknown fault ${quote(name)}.${advice} "pdpkit faults" lists them all.`);
}
