# docs/deployment.md has the steps. Only the API has a login, so only the API has a port.
name: quakesift

x-quakesift: &quakesift
  image: quakesift:local
  pull_policy: never
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-site: &site
  volumes:
    - ./site:/srv/quakesift:ro
    - out:/var/lib/quakesift/out

x-dagster: &dagster
  environment:
    DAGSTER_POSTGRES_URL: postgresql+psycopg2://dagster:${POSTGRES_PASSWORD:?set it in deploy/.env}@postgres:5432/dagster
  depends_on:
    postgres:
      condition: service_healthy

services:
  api:
    <<: [*quakesift, *site]
    build: # the others run the same image
      context: ..
      dockerfile: deploy/Dockerfile
      args: [BASE] # from deploy/.env, if it is set there
    command: >-
      quakesift serve --out /var/lib/quakesift/out --config /srv/quakesift/quakesift.toml
      --tokens /srv/quakesift/tokens.toml --host 0.0.0.0 --port 8000 --no-runner
    environment:
      # The port is on loopback, so whatever forwards to it is the operator's own proxy.
      FORWARDED_ALLOW_IPS: "*"
    ports: ["127.0.0.1:8000:8000"]
    networks: [front]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health')"]
      start_period: 60s

  dagster-daemon:
    <<: [*quakesift, *site, *dagster]
    command: dagster-daemon run -m quakesift_pipelines.scheduled
    networks: [storage, cluster, webhook]

  dagster-webserver:
    <<: [*quakesift, *site, *dagster]
    command: dagster-webserver -m quakesift_pipelines.scheduled --host 0.0.0.0 --port 3000
    networks: [storage]

  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: dagster
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [storage]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, dagster]
      interval: 5s
      retries: 20

  dask-scheduler:
    <<: *quakesift
    command: dask scheduler --host 0.0.0.0 --port 8786 --no-dashboard --dashboard-address 127.0.0.1:0
    networks: [cluster]

  dask-worker:
    <<: *quakesift
    command: dask worker tcp://dask-scheduler:8786 --nthreads 1 --no-dashboard --dashboard-address 127.0.0.1:0
    networks: [cluster]
    deploy:
      replicas: ${DASK_WORKERS:-2}

networks:
  front:
  webhook:
  storage:
    internal: true
  cluster:
    internal: true

volumes:
  out:
  postgres:
