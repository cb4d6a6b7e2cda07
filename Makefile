PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-slow lint docs bench

demo: $(VENV)/.product
	mkdir -p build
	$(BIN)/railml-rdf convert examples/terminus-3.2.xml -o build/terminus.ttl
	@grep -A 7 '^<bs_platform1>' build/terminus.ttl
	$(BIN)/railml-rdf validate examples/terminus-3.2.xml -o build/terminus.html
	$(BIN)/railml-rdf query buffer-stops build/terminus.ttl -f table

test: $(VENV)/.dev
	$(BIN)/python -m compileall -q railml_rdf
	$(BIN)/pytest -n auto -m "not slow"

test-slow: $(VENV)/.dev
	$(BIN)/pytest -n auto -m slow

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict

docs: $(VENV)/.product
	$(BIN)/python -m docs.generate

bench: $(VENV)/.product .venv-peers/.ready
	$(BIN)/python -m benchmarks.run --peers .venv-peers/bin/python $(BENCH)

# Apart, because Morph-KGC needs older versions of the product's own dependencies.
.venv-peers/.ready: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --requirement $<
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.product
