// The scripts and the browser tests find and start Chromium as `verify app` does.
export { findChromium, launchChromium } from '#contracts/verify/app/pages/chromium.js';
