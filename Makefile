PYTHON ?= python3
BIN := .venv/bin
SHAPE := build/installed-shape

.PHONY: demo test lint kernels install-check bench clean

demo: kernels
	$(BIN)/python examples/demo.py

test: kernels
	$(BIN)/python -m pytest -q -n 2 --dist loadgroup

# mypy needs the package as it is installed, with symbolic/ and parallel/ inside it.
lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(SHAPE) && mkdir -p $(SHAPE)/sympy_cones
	ln -s "$(CURDIR)"/sympy_cones/* "$(CURDIR)"/symbolic "$(CURDIR)"/parallel $(SHAPE)/sympy_cones/
	cd $(SHAPE) && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy \
		--strict -p sympy_cones

# Rebuilds what changed. KERNELS=groebner limits it to the paths that contain that word.
kernels: .venv/ready
	$(BIN)/python setup.py -q build_ext --inplace

# Checks the last commit, not the working tree.
install-check: .venv/ready
	$(BIN)/python .ci/check_installs.py

# ARGS="hull --only cube" picks suites and cases.
bench: kernels
	sh benchmarks/install_peers.sh $(BIN)/python
	$(BIN)/python -m benchmarks $(ARGS)

# The install skips the kernels: pip would discard its objects, and `make kernels` compile again.
.venv/ready: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	KERNELS=no-kernel $(BIN)/python -m pip install -q -e ".[dev]"
	touch $@

clean:
	rm -rf build dist *.egg-info .venv
	find symbolic parallel -name '*.so' -delete
