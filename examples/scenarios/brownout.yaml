description: An overloaded PDP. Decisions are slow, and about three in ten fail.
faults:
  - latency: { p50: 800ms, p99: 5s }
  - { probability: 0.2, fault: status-503 }
  - { probability: 0.1, fault: status-504 }
