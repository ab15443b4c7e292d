// `pdpkit/contracts`. It is put together here, since `verifyApp` reads files and starts an emulator.
export * from '#contracts/index.js';
export { verifyApp, type VerifyAppOptions } from './app-host/verify-app.js';
