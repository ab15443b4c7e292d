# `docker build -t pdpkit .` gives the emulator. docker-compose.yml uses the other targets too.

FROM node:24-alpine AS build
WORKDIR /app
COPY .npmrc package.json package-lock.json ./
COPY client-hooks/package.json client-hooks/
COPY scripts/react-18/package.json scripts/react-18/
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && node --import tsx examples/shop/build.ts

# The contract kit, with the hooks package and the drivers to run it on.
FROM build AS contract
USER node
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["verify", "client", "--", "node", "examples/drivers/javascript.mjs"]

FROM node:24-alpine AS shop
WORKDIR /app
COPY --from=build /app/examples/shop/dist ./
ENV HOST=0.0.0.0 PORT=4000
USER node
EXPOSE 4000
HEALTHCHECK --interval=5s --timeout=4s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node", "main.mjs"]

# The command line has its dependencies inside, so there is no node_modules here.
FROM node:24-alpine AS emulator
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/dist/cli dist/cli
COPY --from=build /app/dist/dashboard dist/dashboard
COPY --from=build /app/dist/on-demand dist/on-demand
COPY --from=build /app/schemas schemas
COPY --from=build /app/examples/scenarios examples/scenarios
COPY --from=build /app/examples/shop.policy.yaml examples/
ENV PDPKIT_HOST=0.0.0.0 PDPKIT_PORT=4010
USER node
EXPOSE 4010
# It asks for the dashboard's page: /health can be faulted on purpose, and would fill the journal.
HEALTHCHECK --interval=5s --timeout=4s \
  CMD ["node", "-e", "const { PDPKIT_TLS, PDPKIT_PORT } = process.env; require(PDPKIT_TLS ? 'https' : 'http').get({ host: '127.0.0.1', port: PDPKIT_PORT, path: '/__pdp/', rejectUnauthorized: false }, (r) => process.exit(r.statusCode === 200 ? 0 : 1))"]
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["serve"]
