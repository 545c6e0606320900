# Needs Python 3.11+ and make. uv is installed into .tools if it is not on the path.
UV := $(shell command -v uv 2>/dev/null || echo .tools/bin/uv)
RUN := $(UV) run --locked
export UV_PYTHON_DOWNLOADS := never

.PHONY: demo test test-quick lint bench paper wheel-demo

demo: $(UV)
	$(RUN) --no-dev adcarry demo --out out

test: $(UV)
	$(RUN) pytest -q -n 2 --dist worksteal

test-quick: $(UV)
	$(RUN) pytest -q -n 2 -m "not slow and not server" $(ONLY)

lint: $(UV)
	$(RUN) ruff check
	$(RUN) ruff format --check
	$(RUN) mypy
	$(RUN) sqlfluff lint sql --processes 2

bench: $(UV)
	$(RUN) python -m tests.benchmarks $(ONLY)

paper: $(UV)
	$(RUN) python -m tests.benchmarks paper

wheel-demo: $(UV)
	UV=$(abspath $(UV)) .ci/wheel-demo

.tools/bin/uv:
	python3 -m venv .tools
	.tools/bin/pip install --quiet uv
