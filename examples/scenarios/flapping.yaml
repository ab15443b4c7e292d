description: Up for 5 s, down for 5 s, over and over.
faults:
  - fault: status-503
    during: { from: 5s, until: 10s, every: 10s }
