# Two servers, a job worker and Redis. See docs/server/deployment.md.
x-epilag: &epilag
  build:
    context: .
    args:
      REQUIREMENTS: requirements-cluster.txt
  environment:
    EPILAG_REDIS_URL: redis://redis:6379/0
    EPILAG_MOST_JOBS: "4"
  depends_on: [redis]
  init: true
  read_only: true
  tmpfs: [/tmp]
  restart: unless-stopped

services:
  server:
    <<: *epilag
    ports: ["8050:8050"]
  second-server:
    <<: *epilag
    ports: ["8051:8050"]
  jobs:
    <<: *epilag
    command: [python, -m, epilag, --run-jobs]
    healthcheck:
      disable: true
  redis:
    # No published port, and nothing on disk: requests pass through here.
    image: redis:7-alpine
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped
