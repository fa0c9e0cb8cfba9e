# One image for every service. Build it from the checkout's root: docker build -f deploy/Dockerfile .
# The base may be any Debian image whose python3 is 3.11 or later and has venv.
ARG BASE=python:3.11-slim-bookworm
FROM $BASE AS build
WORKDIR /source
COPY . .
RUN python3 -m venv /opt/quakesift \
    && /opt/quakesift/bin/pip install --no-cache-dir --constraint constraints.txt '.[deploy]'

FROM $BASE
# Rasterio's wheel needs libexpat, which the slim image lacks.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home quakesift \
    && install -d -o quakesift -g quakesift /var/lib/quakesift/out /var/lib/quakesift/dagster
COPY --from=build /opt/quakesift /opt/quakesift
COPY --chown=quakesift deploy/dagster.yaml /var/lib/quakesift/dagster/
ENV PATH=/opt/quakesift/bin:$PATH \
    DAGSTER_HOME=/var/lib/quakesift/dagster \
    QUAKESIFT_CONFIG=/srv/quakesift/quakesift.toml \
    QUAKESIFT_OUT=/var/lib/quakesift/out
USER 10001
WORKDIR /home/quakesift
CMD ["quakesift", "--help"]
