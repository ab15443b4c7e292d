rules:
  - permissions: [view]
    if: subject.id.matches('^ad')
