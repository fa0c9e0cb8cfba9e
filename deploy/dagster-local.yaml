# Dagster instance settings, used by `make dagster`. A deployment uses dagster.yaml.
telemetry:
  enabled: false
nux:
  enabled: false
