# What a real PDP answered, recorded by pdpkit.
# "pdpkit serve FILE" replays it, and "pdpkit test POLICY FILE" compares a policy with it.
recorded:
  - {"subject":"user:ada","permission":"view","context":{"password":"hidden:4db147a54908e973"},"expect":"granted"}
  - {"subject":"user:ada","permission":"view","context":{"headers":{"Authorization":["hidden:833ff71639a34770"],"cookie":"hidden:cbf29ce484222325"},"who":"hidden:008f6b7b998fec18","jwt":"hidden:333cc79122491519"},"expect":"granted"}
  - {"subject":"user:ada","permission":"view","context":{"api_key":{"a":"hidden:1a08aa1921ca5caf"},"newPwd":"plain then","link":"q7Zk2VxP9mWb4TfH8sLd3NcR6yJg5EuA","pin":1234},"expect":"granted"}
  - {"subject":"user:ada","permission":"view","context":{"newPwd":"only plain"},"expect":"granted"}
