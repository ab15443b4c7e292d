description: Every decision takes 300 ms to 1.2 s, as on a poor mobile link.
faults:
  - latency: { min: 300ms, max: 1200ms }
