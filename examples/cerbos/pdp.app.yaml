# yaml-language-server: $schema=../../schemas/suite.schema.json
url: http://127.0.0.1:3000
dialect: cerbos
headers: { X-User: ada }
stranger: { X-User: zed }
routes:
  - GET /reports/7
  - GET /reports/7/export
