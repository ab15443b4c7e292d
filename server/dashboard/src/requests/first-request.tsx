import { type ReactElement, useState } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import type { Grid } from '#contracts/schemas/evaluation.js';
import { curlLine } from '#contracts/text/shell.js';
import { printable } from '#contracts/text/printable.js';
import { parseReference } from '../../../src/notation/reference.js';
import { useAnswer } from '../live/use-answer.js';
import { CopyButton } from '../widgets/copy-button.js';
import { Icon } from '../widgets/icon.js';
import { newIdempotencyKey } from './repeat-command.js';

const CORNER = { subjects: { limit: 1 }, permissions: { limit: 1 } };

/** What an empty list shows: where to point an app, and a request to try from the policy's names. */
export function FirstRequest({ status }: { status: Status }): ReactElement {
  const { baseUrl } = status.address;
  const { value: grid } = useAnswer<Grid>('grid', CORNER, status);
  const [key] = useState(newIdempotencyKey);
  const needsRealToken = status.upstream !== null || status.enforces.includes('verify-tokens');
  const query = {
    subject: parseReference(grid?.subjects.names[0] ?? 'user:ada'),
    permission: grid?.permissions.names[0] ?? 'app:read',
  };
  const line = curlLine({
    method: 'POST',
    url: `${baseUrl}/decisions/check`,
    headers: {
      'content-type': 'application/json',
      authorization: needsRealToken ? 'Bearer YOUR_TOKEN' : 'Bearer dev',
      'idempotency-key': key,
    },
    body: printable(JSON.stringify(query)),
  });
  return (
    <div className="empty">
      <span className="emblem">
        <Icon name="pulse" />
      </span>
      <h3>Waiting for the first request</h3>
      <p>
        Point your app at <code>{baseUrl}</code>, or try this:
      </p>
      <div className="sample">
        <pre className="command">{line}</pre>
        <CopyButton text={line} what="the curl line" />
      </div>
    </div>
  );
}
