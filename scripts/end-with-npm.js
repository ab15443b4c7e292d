// Loaded into what `npm start` and `npm run demo` run. npm passes a signal to its shell only, and
// some shells end without passing it on, which would leave the server holding its port.
const shell = process.ppid;
const timer = setInterval(() => {
  if (process.ppid === shell) return;
  clearInterval(timer);
  process.kill(process.pid, 'SIGTERM');
}, 100).unref();
