PYTHON ?= python3
BIN := .venv/bin
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=undefined -fno-omit-frame-pointer
SHAPE := build/installed-shape

.PHONY: demo test lint kernels install-check sanitize wheel bench clean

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

# Runs the last commit's tests on kernels built with AddressSanitizer and UBSan. Needs GCC on Linux.
sanitize:
	rm -rf build/sanitized && git clone -q . build/sanitized
	ln -sfn ../../shared build/shared
	CFLAGS="$(SANITIZERS)" LDFLAGS="$(SANITIZERS)" $(MAKE) -C build/sanitized kernels
	cd build/sanitized && ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		$(BIN)/python -m pytest -q -n 2 --dist loadgroup --capture=sys $(ARGS)

# A manylinux wheel for this Python, in dist/. cibuildwheel builds the others; see pyproject.toml.
wheel: .venv/ready
	$(BIN)/python -m pip install -q auditwheel patchelf
	rm -rf build/plain && $(BIN)/python -m build --outdir build/plain
	PATH="$(CURDIR)/$(BIN):$$PATH" auditwheel repair --strip -w dist build/plain/*.whl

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
