import type { ReactElement } from 'react';

/** For a curl line, which would not trust the emulator's own certificate. */
export function CertificateHint(): ReactElement | null {
  if (location.protocol !== 'https:') return null;
  return <p className="hint">With --tls DIR, add --cacert DIR/cert.pem.</p>;
}
