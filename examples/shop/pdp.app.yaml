# yaml-language-server: $schema=../../schemas/suite.schema.json
url: http://127.0.0.1:4000
# There is no policy, so a healthy PDP grants every check and no step-up stands in the way.
headers: { X-Shop-User: ada }
stranger: { X-Shop-User: zed }
state: GET /api/items
reset: POST /api/reset
routes:
  - { request: GET /api/items, public: true }
  - POST /api/items/7/restock
  - DELETE /api/items/8
