# Opens Dagster's UI, which has no login, to this machine alone. Add it with a second -f.
services:
  dagster-webserver:
    ports: ["127.0.0.1:3000:3000"]
    networks: [storage, ui]

networks:
  ui:
