// Command lines for a person to paste. Nothing here needs Node, so a page can use it too.

/** One word for a POSIX shell, whatever the text holds. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export interface CurlRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string | undefined;
}

export function curlLine({ method, url, headers, body }: CurlRequest): string {
  const words = ['curl', '-s'];
  if (/[[\]{}]/.test(url)) words.push('--globoff');
  // With -X HEAD, curl would wait for a body.
  if (method === 'HEAD') words.push('--head');
  else if (method !== (body === undefined ? 'GET' : 'POST')) words.push('-X', method);
  words.push(url);
  for (const [name, value] of Object.entries(headers)) words.push('-H', `${name}: ${value}`);
  // After -d, a leading @ would name a file to upload.
  if (body !== undefined) words.push(body.startsWith('@') ? '--data-raw' : '-d', body);
  return words.map(shellWord).join(' ');
}
