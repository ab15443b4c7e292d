# docker compose up                      the emulator on http://127.0.0.1:4010
# docker compose --profile chaos up      and a misbehaving one on :4011
# docker compose --profile shop up       and the example shop on :4000
# docker compose run --rm contract       the contract kit against @pdpkit/react
#
# docs/containers.md lists the variables.
name: pdpkit

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-emulator: &emulator
  <<: *confined
  build: { context: ., target: emulator }
  # The folder, not the file: an editor that saves by renaming would leave a mounted file stale.
  volumes: ['${POLICY_FOLDER:-./examples}:/policy:ro']

x-settings: &settings
  PDPKIT_POLICY: /policy/${POLICY_FILE:-shop.policy.yaml}
  # Empty makes the emulator print a random one. A default here would be known to every web page.
  PDPKIT_CONTROL_TOKEN: ${PDPKIT_CONTROL_TOKEN:-}

services:
  pdp:
    <<: *emulator
    environment: *settings
    ports: ['127.0.0.1:${PDP_PORT:-4010}:4010']

  chaos:
    <<: *emulator
    profiles: [chaos]
    environment:
      <<: *settings
      PDPKIT_SCENARIO: ${SCENARIO:-flaky}
      PDPKIT_SEED: ${SEED:-}
    ports: ['127.0.0.1:${CHAOS_PORT:-4011}:4010']

  shop:
    <<: *confined
    profiles: [shop]
    build: { context: ., target: shop }
    environment:
      PDP_URL: http://pdp:4010/api/iam/v1
      PDP_BROWSER_URL: http://127.0.0.1:${PDP_PORT:-4010}/api/iam/v1
    ports: ['127.0.0.1:${SHOP_PORT:-4000}:4000']
    depends_on:
      pdp: { condition: service_healthy }

  # Not published, and on a network of its own, so its token need not be secret.
  contract-pdp:
    <<: *confined
    profiles: [contract]
    build: { context: ., target: emulator }
    environment: &contract-token
      PDPKIT_CONTROL_TOKEN: contract-run
    command: [serve, --quiet]
    networks: [contract]

  contract:
    <<: *confined
    profiles: [contract]
    build: { context: ., target: contract }
    environment: *contract-token
    command:
      [verify, client, --url, 'http://contract-pdp:4010', --, node, examples/drivers/javascript.mjs]
    networks: [contract]
    depends_on:
      contract-pdp: { condition: service_healthy }

networks:
  contract: { internal: true }
