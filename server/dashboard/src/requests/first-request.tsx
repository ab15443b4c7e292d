import { type ReactElement, useState } from 'react';
import type { Status } from '#contracts/schemas/control.js';
import type { Example } from '#contracts/schemas/evaluation.js';
import { printable } from '#contracts/text/printable.js';
import { curlLine } from '#contracts/text/shell.js';
import { useAnswer } from '../live/use-answer.js';
import { type DialectChoice, DialectSelect } from '../widgets/dialect-select.js';
import { Icon } from '../widgets/icon.js';
import { CopyButton } from '../widgets/copy-button.js';
import { Refusal } from '../widgets/refusal.js';
import { CertificateHint } from './certificate-hint.js';
import { newIdempotencyKey } from './repeat-command.js';

interface Props {
  status: Status;
  dialects: DialectChoice;
}

function lineFor({ dialect, url, body }: Example, status: Status, key: string): string {
  const needsRealToken = status.upstream !== null || status.enforces.includes('verify-tokens');
  const headers = {
    'content-type': 'application/json',
    authorization: needsRealToken ? 'Bearer YOUR_TOKEN' : 'Bearer dev',
    ...(dialect === 'laravel' && { 'idempotency-key': key }),
  };
  return curlLine({ method: 'POST', url, headers, body: printable(JSON.stringify(body)) });
}

/** What an empty list shows: where to point an app, and a request to try from the policy's names. */
export function FirstRequest({ status, dialects }: Props): ReactElement {
  const { value, error = '' } = useAnswer<Example>('example', { dialect: dialects.chosen }, status);
  const [key] = useState(newIdempotencyKey);
  const line = value && lineFor(value, status, key);
  return (
    <div className="empty">
      <span className="emblem">
        <Icon name="pulse" />
      </span>
      <h3>Waiting for the first request</h3>
      <p>
        Point your <DialectSelect label="Dialect of the example" dialects={dialects} /> client at{' '}
        <code>{value?.baseUrl ?? status.address.baseUrl}</code>, or try this:
      </p>
      {line && (
        <div className="sample">
          <pre className="command">{line}</pre>
          <CopyButton text={line} what="the curl line" />
        </div>
      )}
      <CertificateHint />
      <Refusal reason={error} />
    </div>
  );
}
