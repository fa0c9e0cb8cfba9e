PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
COMPILE := $(BIN)/python -m compileall -q schemas rules engine pipelines service && \
	$(BIN)/quakesift analyse history data_samples/worked_frame.toml --record data_samples/records/synthetic_1.txt > /dev/null
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4
# The benchmarks make their buildings with the samples' generator.
BENCHMARK := PYTHONPATH=data_samples $(BIN)/python

.PHONY: demo serve test test-slow lint check-install check-lowest check-image dagster samples validation benchmark benchmark-pushover benchmark-history benchmark-service benchmark-risk benchmark-programme constraints

demo: $(READY)
	$(BIN)/quakesift screen --config data_samples/demo.toml --out out/demo

serve: $(READY)
	test -e out/demo/latest || $(MAKE) demo
	$(BIN)/quakesift serve --config data_samples/demo.toml --out out/demo

# Compiled first, for the many processes that the tests start. Those already fill the cores.
test: $(READY)
	$(COMPILE)
	$(PYTEST) -m "not slow" --dist loadfile

test-slow: $(READY)
	$(COMPILE)
	$(PYTEST) -m slow --dist loadgroup

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check-lowest: $(READY)
	bash .ci/check-lowest

# Needs buildah and mmdebstrap, and root.
check-image:
	bash .ci/check-image

check-install: $(READY)
	bash .ci/check-install

dagster: $(READY)
	mkdir -p out/dagster
	cp deploy/dagster-local.yaml out/dagster/dagster.yaml
	DAGSTER_HOME="$(CURDIR)/out/dagster" PATH="$(CURDIR)/$(BIN):$$PATH" dagster dev

samples: $(READY)
	$(BIN)/python data_samples/generate.py

# Needs QUAKESIFT_REFERENCE_DATA. SECTIONS="linear sources" measures only those.
validation: $(READY)
	PYTHONPATH=benchmarks:tests:data_samples $(BIN)/python -m validation $(SECTIONS)

benchmark: $(READY)
	$(BENCHMARK) benchmarks/screening.py
	$(BENCHMARK) benchmarks/screening_beside_release.py
	$(BENCHMARK) benchmarks/joins.py
	$(BENCHMARK) benchmarks/merging.py

# Needs QUAKESIFT_REFERENCE_DATA.
benchmark-pushover: $(READY)
	OMP_NUM_THREADS=1 $(BENCHMARK) benchmarks/pushover_speed.py
	PYTHONPATH=benchmarks:tests:data_samples $(BIN)/python benchmarks/push_beside_release.py
	$(BENCHMARK) benchmarks/pushover_stock.py
	$(BENCHMARK) benchmarks/random_plans.py

benchmark-history: $(READY)
	OMP_NUM_THREADS=1 $(BENCHMARK) benchmarks/history_speed.py
	$(BENCHMARK) benchmarks/history_stock.py

benchmark-service: $(READY)
	$(BENCHMARK) benchmarks/serving.py
	$(BENCHMARK) benchmarks/screen_beside_release.py
	$(BENCHMARK) benchmarks/first_view.py
	$(BENCHMARK) benchmarks/city.py
	$(BENCHMARK) benchmarks/incremental.py

# Needs the OpenQuake engine's oq on PATH.
benchmark-risk: $(READY)
	$(BENCHMARK) benchmarks/openquake_check.py

# Its last part needs QUAKESIFT_REFERENCE_DATA.
benchmark-programme: $(READY)
	$(BENCHMARK) benchmarks/programme.py
	$(BENCHMARK) benchmarks/programme_city.py
	$(BENCHMARK) benchmarks/remedies.py
	OMP_NUM_THREADS=1 $(BENCHMARK) benchmarks/sizing_cost.py
	PYTHONPATH=benchmarks:tests:data_samples $(BIN)/python benchmarks/remedy_gains.py

# Pins whatever is installed in .venv.
constraints:
	$(BIN)/pip list --format freeze --exclude-editable --exclude pip --exclude setuptools > constraints.txt

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(COMPILE)
	touch $@
