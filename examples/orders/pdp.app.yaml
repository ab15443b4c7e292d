# yaml-language-server: $schema=../../schemas/suite.schema.json
version: 2
url: http://127.0.0.1:3000
headers: { X-User: ada }
stranger: { X-User: zed }
state: GET /test/state
reset: POST /test/reset
routes:
  - GET /orders
  - request: POST /orders
    body: { item: Rake }
