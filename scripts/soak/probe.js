// Loaded into the emulator's process: answers each message with what the process holds.
process.on('message', () => {
  globalThis.gc?.();
  const resources = process.getActiveResourcesInfo();
  const { heapUsed, external } = process.memoryUsage();
  process.send?.({
    sockets: resources.filter((name) => name === 'TCPSocketWrap').length,
    timers: resources.filter((name) => name === 'Timeout').length,
    megabytes: (heapUsed + external) / 1024 / 1024,
  });
});
