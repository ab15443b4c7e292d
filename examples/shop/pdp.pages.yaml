# yaml-language-server: $schema=../../schemas/suite.schema.json
version: 2
url: http://127.0.0.1:4000
routes:
  - page: /
