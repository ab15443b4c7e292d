import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Connection } from './live/connection.js';
import { ControlApi } from './live/control-api.js';
import { takeTokenFromAddress } from './live/control-token.js';
import { App } from './shell/app.js';
import { applyTheme, storedTheme } from './shell/theme.js';
import './styles/index.css';

applyTheme(storedTheme());
takeTokenFromAddress();

const connection = new Connection(new ControlApi());
void connection.run();
addEventListener('hashchange', () => takeTokenFromAddress() && connection.restart());
document.addEventListener('visibilitychange', () => connection.restart());

const root = document.getElementById('root');
if (!root) throw new Error('The page has no #root.');
createRoot(root).render(
  <StrictMode>
    <App connection={connection} />
  </StrictMode>,
);
