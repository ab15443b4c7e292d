import { type ReactElement, useEffect, useState } from 'react';
import { Icon } from './icon.js';

interface Props {
  text: string;
  /** What is copied, as in "the curl line". */
  what: string;
}

async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // Over plain HTTP beyond loopback, as from a container on another machine, only this way exists.
    const fill = (event: ClipboardEvent): void => {
      event.clipboardData?.setData('text/plain', text);
      event.preventDefault();
    };
    document.addEventListener('copy', fill);
    const isCopied = document.execCommand('copy');
    document.removeEventListener('copy', fill);
    return isCopied;
  }
}

export function CopyButton({ text, what }: Props): ReactElement {
  const [result, setResult] = useState('');
  useEffect(() => {
    if (!result) return;
    const timer = setTimeout(() => setResult(''), 2000);
    return () => clearTimeout(timer);
  }, [result]);
  return (
    <button
      type="button"
      className="quiet small"
      aria-label={`Copy ${what}`}
      title={`Copy ${what}`}
      onClick={async () => setResult((await copy(text)) ? 'Copied' : 'Copying was refused')}
    >
      <Icon name={result === 'Copied' ? 'check' : 'copy'} />
      <span aria-live="polite">{result}</span>
    </button>
  );
}
