description: Every decision gets a 503, and so do the health checks.
faults:
  - fault: status-503
  - { match: { route: health }, fault: status-503 }
