# What a real PDP answered, recorded by pdpkit.
# "pdpkit serve FILE" replays it, and "pdpkit test POLICY FILE" compares a policy with it.
recorded:
  - {"subject":"user:ada","permission":"view","resource":"doc:0","expect":"granted"}
  - {"subject":"user:ada","permission":"view","resource":"doc:1","expect":"granted"}
  - {"subject":"user:ada","permission":"view","context":{"user":"ada","action":"view"},"properties":{"action":{"opaPath":"authz/allow"}},"expect":"granted"}
  - {"subject":"user:ada","permission":"view","resource":"doc:1","relation":"view","expect":"granted"}
  - {"subject":"user:ada","permission":"view","resource":"doc:1","properties":{"subject":{"roles":["user"]}},"expect":"granted"}
  - {"subject":"user:bo","permission":"view","resource":"doc:0","expect":"denied"}
  - {"subject":"user:bo","permission":"view","resource":"doc:1","expect":"denied"}
  - {"subject":"user:bo","permission":"view","context":{"user":"bo","action":"view"},"properties":{"action":{"opaPath":"authz/allow"}},"expect":"denied"}
  - {"subject":"user:bo","permission":"view","resource":"doc:1","relation":"view","expect":"denied"}
  - {"subject":"user:bo","permission":"view","resource":"doc:1","properties":{"subject":{"roles":["user"]}},"expect":"denied"}
