import { defineFault } from '../define-fault.js';

export const redirectFaults = [
  defineFault({
    name: 'redirect-loop',
    level: 'must',
    description: 'A 307 to itself, without end.',
    apply: ({ wire, pathToSelf }) =>
      wire.send({ status: 307, headers: { location: pathToSelf() }, body: '' }),
  }),
  ...[302, 307].map((status) =>
    defineFault({
      name: `redirect-${status}`,
      level: 'should',
      description: `A ${status} to another path, which answers with the verdict.`,
      apply: ({ wire, pathToAnswer }) =>
        wire.send({ status, headers: { location: pathToAnswer() }, body: '' }),
    }),
  ),
];
