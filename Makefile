# Each target installs what it needs into .venv. To choose the interpreter: make PYTHON=/path/to/python demo
VERSION := $(shell cat .python-version)
PYTHON ?= python$(VERSION)
VENV ?= .venv
BIN := $(VENV)/bin
PEERS := $(VENV)-peers
FLOORS := $(VENV)-floors
EXTRAS := azure,gcs,grib,parquet,s3,sftp,shallow,smb,tide
QUICK := tests/core/seastate tests/core/shortterm tests/core/storms tests/core/heights \
	tests/test_imports.py tests/test_surface.py

# uv is several times as fast. pip takes over where only its settings reach a package index.
PINNED = --quiet --constraint constraints.txt --editable $(1)
# Neither compiles an editable package, which under PYTHONDONTWRITEBYTECODE slows every start.
INSTALL = ($(BIN)/uv pip install --python $(BIN)/python --compile-bytecode $(PINNED) || \
	$(BIN)/python -m pip install $(PINNED)) && $(BIN)/python -m compileall -q stormcrest
IDENTITY := import sys; print("%d.%d" % sys.version_info[:2])
# Another PYTHON than last time makes a new environment.
CREATED := $(VENV)/.python-$(shell $(PYTHON) -c '$(IDENTITY)' 2>/dev/null)

.PHONY: demo quick test floors docs references bench lint install pins picture clean

demo: install
	$(BIN)/stormcrest demo

install: $(VENV)/.installed

# The formulas' tests, for use between edits.
quick: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 -q $(QUICK)

# Three workers fill two cores, as one mostly waits for the servers that it tests.
test: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 3 --dist loadgroup

# The same tests on the oldest versions that pyproject.toml allows, in an environment of their own.
floors: $(CREATED)
	$(PYTHON) -m venv --clear $(FLOORS)
	$(BIN)/uv pip install --python $(FLOORS)/bin/python --quiet --compile-bytecode \
		--resolution lowest-direct --editable ".[$(EXTRAS)]"
	$(BIN)/uv pip install --python $(FLOORS)/bin/python --quiet --compile-bytecode --editable ".[dev]"
	OPENBLAS_NUM_THREADS=1 $(FLOORS)/bin/pytest -n 3 --dist loadgroup

# The manual, as site/index.html. A dead link or anchor, or a page left out of mkdocs.yml, fails it.
docs: $(VENV)/.installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build

# Remake the computed values of docs/validation.md, with no code of the package.
references: $(VENV)/.installed-dev
	$(BIN)/python -m tests.validation.references

# Add FULL=1 for the sizes of docs/performance.md.
bench: $(VENV)/.installed-dev $(PEERS)/.installed
	$(BIN)/python -m benchmarks --peers $(PEERS)/bin/python $(if $(FULL),--full)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# After a change to the dependencies in pyproject.toml. Add UPGRADE=--upgrade for newer releases.
pins: $(CREATED)
	$(BIN)/uv pip compile --quiet pyproject.toml --all-extras --universal --python-version $(VERSION) \
		--no-annotate --no-header --output-file constraints.txt $(UPGRADE)

# The manual's pictures. The README's is drawn from the demo's catalog.
picture: demo
	$(BIN)/python docs/images/storm_to_return_period.py docs/images
	$(BIN)/python docs/images/demo.py demo-catalog docs/images/demo.png

clean:
	rm -rf $(VENV) $(PEERS) $(FLOORS) demo-catalog examples/catalog site

$(CREATED):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 14))' || \
		{ echo "stormcrest needs Python $(VERSION). If it is not on the PATH: make PYTHON=/path/to/python" >&2; exit 2; }
	$(PYTHON) -m venv --clear $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "uv>=0.5"
	@touch $@

$(VENV)/.installed: $(CREATED) pyproject.toml constraints.txt
	$(call INSTALL,.)
	@touch $@

$(VENV)/.installed-docs: $(CREATED) pyproject.toml constraints.txt
	$(call INSTALL,".[docs]")
	@touch $@ $(VENV)/.installed

$(VENV)/.installed-dev: $(CREATED) pyproject.toml constraints.txt
	$(call INSTALL,".[dev]")
	@touch $@ $(VENV)/.installed $(VENV)/.installed-docs

$(PEERS)/.installed: $(CREATED) benchmarks/peers.txt
	$(PYTHON) -m venv --clear $(PEERS)
	$(BIN)/uv pip install --python $(PEERS)/bin/python --quiet -r benchmarks/peers.txt || \
		$(PEERS)/bin/python -m pip install --quiet -r benchmarks/peers.txt
	@touch $@
