# yaml-language-server: $schema=../../schemas/suite.schema.json
version: 2
routes:
  - run: node --test invoices.test.mjs
