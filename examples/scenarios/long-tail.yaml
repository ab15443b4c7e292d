description: Half of the decisions come within 80 ms, and one in a hundred takes over 2 s.
faults:
  - latency: { p50: 80ms, p99: 2s }
