PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-slow lint docs bench

# Shows a command and runs it, without the settings file that the tutorial may have left here.
show = @echo '$$ railml-rdf $(1)'; $(BIN)/railml-rdf $(1) --no-config 2>&1

demo: $(VENV)/.product
	@mkdir -p build && rm -f build/mended.xml
	@printf '1. Turn the railML of a faulty station into a graph.\n'
	$(call show,convert examples/station-v1.xml -o build/station.ttl)
	@printf '\n2. Check the graph. It has four faults.\n'
	$(call show,validate build/station.ttl); test $$? = 1
	@printf '\n3. Ask for its routes. The one that cannot reach its exit has no length.\n'
	$(call show,query routes build/station.ttl -f table)
	@printf '\n4. Mend the graph with SPARQL.\n'
	$(call show,update examples/mend-station.ru build/station.ttl -o build/mended.ttl)
	@printf '\n5. Write the graph as railML again.\n'
	$(call show,export railml build/mended.ttl -o build/mended.xml)
	@printf '\n6. Check that file.\n'
	$(call show,validate build/mended.xml)

test: $(VENV)/.dev
	$(BIN)/python -m compileall -q railml_rdf
	$(BIN)/pytest -n auto --dist worksteal -m "not slow"

test-slow: $(VENV)/.dev
	$(BIN)/pytest -n auto --dist worksteal -m slow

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
