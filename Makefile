PYTHON ?= python3
VENV ?= .venv
DURATION ?= 240

.PHONY: run openfast test lint

run: $(VENV)/.run
	$(VENV)/bin/rtctrl run nrel5mw

openfast: $(VENV)/.run
	$(VENV)/bin/rtctrl setup
	$(VENV)/bin/rtctrl compare nrel5mw --engine openfast --controller rosco,default \
		--set wind.speed=16 --set duration=$(DURATION)

test: $(VENV)/.test
	$(VENV)/bin/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(PYTEST_FLAGS)

lint: $(VENV)/.lint
	PATH="$(abspath $(VENV))/bin:$$PATH" ci/lint

# uv fills the environment several times faster than pip.
$(VENV)/bin/uv:
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet uv

$(VENV)/.run: pyproject.toml | $(VENV)/bin/uv
	$(VENV)/bin/uv pip install --quiet --python $(VENV)/bin/python --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml | $(VENV)/bin/uv
	$(VENV)/bin/uv pip install --quiet --python $(VENV)/bin/python --editable '.[$*]'
	touch $@
