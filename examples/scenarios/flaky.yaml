description: About one decision in four fails, each time in one of several ways.
faults:
  - latency: { min: 10ms, max: 150ms }
  - { probability: 0.1, fault: status-503 }
  - { probability: 0.08, fault: reset }
  - { probability: 0.05, fault: truncated-json }
  - { probability: 0.03, fault: hang }
