# The Dagster instance of a deployment. It belongs in $DAGSTER_HOME.
storage:
  postgres:
    postgres_url:
      env: DAGSTER_POSTGRES_URL

# One writer: runs wait here, in order.
concurrency:
  runs:
    max_concurrent_runs: 1

retention:
  sensor:
    purge_after_days: 7

telemetry:
  enabled: false
nux:
  enabled: false
