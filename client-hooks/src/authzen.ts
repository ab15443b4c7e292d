// `@pdpkit/react/authzen`. It has no React, so it runs on servers too.
export { AuthzenClient, type AuthzenClientConfig } from './authzen/authzen-client.js';
