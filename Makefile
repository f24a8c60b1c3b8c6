# make run | test | coverage | lint | bench | regress | expected | clean. Each sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NETREL := $(BIN)/netrel
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: run test coverage lint bench results regress expected clean
.DELETE_ON_ERROR:

run: $(VENV)/has-core
	$(NETREL) reliability sample_networks/cost239.yaml --format table

test: $(VENV)/has-test
	$(PYTEST)

# Compiled kernels hide their lines, so the tests on small random networks run again as plain Python.
coverage: $(VENV)/has-test
	$(PYTEST) --cov --cov-report=
	NUMBA_DISABLE_JIT=1 NETREL_EXAMPLES=5 $(PYTEST) --cov --cov-append --cov-report=term-missing:skip-covered \
		-m hypothesis -k "not samples and not estimates" tests/algorithms

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# ONLY="flow states" picks some of the groups.
bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf results build dist

$(VENV)/has-core: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/has-%: $(VENV)/has-core
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[$*]'
	touch $@

# Results: results/NAME.COMMAND.csv comes from sample_networks/NAME.yaml or NAME.txt.
COMMANDS := reliability mps dmps states tsig
NETWORKS := $(basename $(notdir $(wildcard sample_networks/*.yaml sample_networks/*.txt)))
CASES := $(foreach name,$(filter-out gomes-components rbts-bus2 rts79,$(NETWORKS)),$(addprefix $(name).,$(COMMANDS)))
CASES := $(filter-out shared-duct.dmps,$(CASES)) gomes-components.states rbts-bus2.service rts79.adequacy

# Options, for every use of a network or for one command on it. Long lists are only counted.
bridge.options := --terminals s,t --link-p 0.9
dodecahedron.options := --terminals s,t --link-p 0.9
rbts-bus2.options := --frequency --unserved
rts79.options := --rel-error 1e-6
siavashi-11.options := --terminals a,d --link-p 0.9
bai-ladder.dmps.options := --count
bai-nine.dmps.options := --count
cost239.dmps.options := --demand 1,8 --count
cost239.mps.options := --max-length 4
dodecahedron.dmps.options := --count
dodecahedron.mps.options := --count

define result_rule
results/%.$(1).csv: sample_networks/%.$(2) $(shell find netrel_cli -name '*.py') Makefile | $(VENV)/has-core
	@mkdir -p results
	$(NETREL) $(1) $$< $$($$*.options) $$($$*.$(1).options) -q -o $$@
endef
$(foreach command,$(COMMANDS) adequacy service,$(foreach type,yaml txt,$(eval $(call result_rule,$(command),$(type)))))

results: $(CASES:%=results/%.csv)

regress: results $(CASES:%=results/%.agrees)
	@echo "$(words $(CASES)) results agree with sample_networks/expected"

results/%.agrees: sample_networks/expected/%.csv results/%.csv
	@$(NETREL) diff $^ --format table > $@ || { cat $@; exit 1; }

# Accept the current results as the expected ones.
expected: results
	cp $(CASES:%=results/%.csv) sample_networks/expected/
