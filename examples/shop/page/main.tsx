import { IamClient } from '@pdpkit/react';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { emulatorUrl, type Item, type Settings } from '../shop-api.js';
import { App } from './app.js';
import { callShop } from './call-shop.js';

const root = createRoot(document.getElementById('root') ?? document.body);
try {
  const [{ pdpUrl, timeoutMs }, items] = await Promise.all([
    callShop<Settings>('GET', '/api/settings'),
    callShop<Item[]>('GET', '/api/items'),
  ]);
  const client = new IamClient({ baseUrl: pdpUrl, token: 'shop-page', timeoutMs });
  // Back from the dashboard or the policy file, the answers may be different.
  document.addEventListener('visibilitychange', () => document.hidden || client.invalidate());
  root.render(
    <StrictMode>
      <App client={client} emulator={emulatorUrl(pdpUrl)} firstItems={items} />
    </StrictMode>,
  );
} catch {
  root.render(<p role="alert">The shop's server is not answering. Reload to try again.</p>);
}
