description: Every other decision, on average, gets a 429 with Retry-After.
faults:
  - { probability: 0.5, fault: status-429 }
