PYTHON ?= python3
BIN := .venv/bin
BOOK := $(BIN)/python -m roughtail.reproduction
CONDA ?= $(firstword $(foreach name,micromamba mamba conda,$(shell command -v $(name) 2> /dev/null)))
NEWEST ?= python
BESIDE := _build/beside.log

# Chapters and cells run side by side, so more threads in each would only compete.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1
# The tests and the chapters start Python hundreds of times, and each would compile the library.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book test test-compat test-install test-clone test-lowest test-newest pdf lab refresh full
.PHONY: bench help installed with-checks with-cluster with-lab with-bench
.PHONY: step-pytest steps-beside

book: installed  ## Execute the chapters and render the HTML
	$(BOOK) book

test: export ROUGHTAIL_OFFLINE := 1
# glibc then reuses the memory of a freed array, as it does in the book's build.
test: export MALLOC_MMAP_MAX_ ?= 0
test: export MALLOC_TRIM_THRESHOLD_ ?= 1073741824
test: with-checks  ## Lint, check types, run the tests and notebooks, check the scorecard and the site
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@mkdir -p _build; : > $(BESIDE); \
		$(MAKE) --no-print-directory -k -j2 step-pytest steps-beside; \
		status=$$?; cat $(BESIDE); exit $$status

step-pytest:
	$(BIN)/pytest -q -rfEs -n auto --dist loadscope --no-loadscope-reorder --doctest-modules \
		-p roughtail.reproduction.nbval_strict --nbval --nbval-current-env book tests lib

# Each of these keeps only one core busy, so they run beside pytest. Their output follows its own.
steps-beside:
	@exec > $(BESIDE) 2>&1; set -x; \
		$(BIN)/mypy; types=$$?; \
		$(BOOK) check && $(BIN)/pytest -q -rfEs -m site tests/product && exit $$types

test-compat: export ROUGHTAIL_OFFLINE := 1
test-compat: with-checks  ## Run the notebooks and guides of 1.0.0 on this library, and build its book [CHAPTER=fbm]
	ROUGHTAIL_CHAPTER="$(CHAPTER)" $(BIN)/pytest -q -rs -m compat tests/compat

test-install: with-checks  ## Install from a wheel and a git URL, with no compiler, and use each
	$(BIN)/pytest -q -rs -m install tests/product

test-clone: with-checks  ## Run the README's two commands in a fresh clone, with downloads off
	$(BIN)/pytest -q -rs -s -m clone tests/product

test-lowest: export ROUGHTAIL_OFFLINE := 1
test-lowest:  ## Test the library on its dependencies' lowest stated versions. Needs Python 3.11 or 3.12
	$(PYTHON) -m venv --clear _build/lowest
	$(PYTHON) make.py lowest > _build/lowest/pins.txt
	$(call test-library,_build/lowest,-c _build/lowest/pins.txt)

test-newest: export ROUGHTAIL_OFFLINE := 1
test-newest:  ## Test the library on conda-forge's newest Python, with nothing pinned [NEWEST=python=3.14]
	$(if $(CONDA),,$(error This needs micromamba, mamba or conda))
	rm -rf _build/newest
	$(CONDA) create --yes --prefix "$(CURDIR)/_build/newest" --override-channels -c conda-forge "$(NEWEST)" pip
	_build/newest/bin/python --version
	$(call test-library,_build/newest,chainladder)

pdf: with-checks  ## Print the book, with its stored outputs, to one PDF. Needs Chromium or Chrome
	$(BOOK) pdf

lab: with-lab  ## Open the chapters in JupyterLab
	$(BIN)/jupyter lab book $(if $(filter 0,$(shell id -u)),--allow-root)

refresh: installed  ## Rewrite the committed outputs and the scorecard [CHAPTER=fbm]
	$(BOOK) refresh --chapter "$(CHAPTER)"

full: $(if $(SCHEDULER),with-cluster)
full: installed  ## Recompute the long runs [WORK=andres2024 | RUN=andres2024/fbm] [SCHEDULER=tcp://HOST:8786]
	$(BOOK) full --runs "$(or $(RUN),$(WORK))" --chapter "$(CHAPTER)" --scheduler "$(SCHEDULER)"

bench: with-bench with-checks  ## Time the library against its peers, and these commands [ONLY=fbm]
	$(BIN)/python benchmarks/run.py $(ONLY)

help:  ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1\t\2/p' Makefile | expand -t 19

# make.py knows what is installed already, and does only the rest.
installed:
	@$(PYTHON) make.py install

with-checks with-cluster with-lab with-bench: with-%: installed
	@$(PYTHON) make.py install $*

# Tests the library in the environment $(1), with $(2) as pip's further arguments.
# chainladder needs a newer pandas than our lowest.
define test-library
$(1)/bin/python -m pip install $(2) -e ".[parquet]" arch hypothesis ipykernel jupytext nbclient \
	pytest pytest-xdist statsmodels
$(1)/bin/python -m pip freeze
NUMBA_CACHE_DIR="$(CURDIR)/$(1)/numba" $(1)/bin/python -m pytest -q -rs -n auto --dist loadscope \
	tests $(addprefix --ignore=tests/,compat papers product reproduction)
endef
