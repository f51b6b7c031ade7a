PYTHON ?= python3

.PHONY: demo test lint

demo: .venv-demo/ready
	.venv-demo/bin/roofplan plan sites/house.toml
	.venv-demo/bin/roofplan plan sites/guptipara.toml

test: .venv/ready
	.venv/bin/pytest -q -n auto

lint: .venv/ready
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

.venv-demo/ready: pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install -q -c requirements-dev.txt -e .
	touch $@

.venv/ready: pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	.venv/bin/pip install -q -c requirements-dev.txt -e ".[gis,cluster,climate,survey,editor,dev]"
	@# These have no build for some platforms; the tests that compare with them then skip.
	-.venv/bin/pip install -q -c requirements-dev.txt NREL-PySAM microgrids
	touch $@
