description: A Wi-Fi sign-in page answers in the PDP's place, with a 200.
faults:
  - fault: html-page
  - { match: { route: health }, fault: html-page }
  - { match: { route: jwks }, fault: html-page }
  - { match: { route: token }, fault: html-page }
