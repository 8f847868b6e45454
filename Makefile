# Each target installs the tools it needs on Debian and Ubuntu, and names them elsewhere.
# Everything that is built goes under build/. `make platforms` keeps its systems in a cache folder.

LIBRARY := $(CURDIR)/build/library
TARBALL := build/gochoice_$(shell sed -n 's/^Version: *//p' DESCRIPTION).tar.gz
GO_MODULES := . $(patsubst %/go.mod,%,$(wildcard tools/*/go.mod))
STATICCHECK := honnef.co/go/tools/cmd/staticcheck@v0.8.2

GO = "$$(sh src/go.sh find)"
RSCRIPT = R_LIBS="$(LIBRARY)$${R_LIBS:+:$$R_LIBS}" Rscript
# Builds from a checkout share the user's Go caches, where R CMD INSTALL alone starts afresh.
GO_CACHES = GOCACHE="$$($(GO) env GOCACHE)" GOMODCACHE="$$($(GO) env GOMODCACHE)"

# The folder of public data sets for tests and benchmarks.
GOCHOICE_DATA ?= $(abspath $(wildcard ../shared/data))
export GOCHOICE_DATA
# Runs the tests that are too long for CRAN as well.
export NOT_CRAN = true

.PHONY: help install demo test test-go test-r properties lint lint-go lint-c lint-shell lint-r docs generate \
	bench dist binary check platforms clean
.NOTPARALLEL:

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' Makefile | awk -F: '{ printf "  make %-10s %s\n", $$1, $$2 }'

setup-%:
	@sh tools/setup.sh $*

install: setup-build ## Install the package into build/library
	@mkdir -p "$(LIBRARY)"
	$(GO_CACHES) $(R_BUILD_ENV) R CMD INSTALL --library="$(LIBRARY)" .

demo: setup-demo install ## Fit a mixed logit to a real conjoint survey
	$(RSCRIPT) demo/camera.R

test: setup-test test-go test-r ## Run the Go and R tests

test-go: ## Run the Go tests, with GO_TEST_FLAGS such as -race
	$(GO) test $(GO_TEST_FLAGS) ./...

test-r: setup-test install ## Run the R tests, or those whose names match FILTER
	$(RSCRIPT) tools/test.R '$(FILTER)'

properties: ## Run the test of features in combination for 50 rounds
	GOCHOICE_ROUNDS="$$(seq 50)" $(MAKE) test-r FILTER='^properties'

lint: lint-go lint-c lint-shell lint-r ## Run every linter

lint-go:
	@unformatted=$$("$$($(GO) env GOROOT)/bin/gofmt" -l cshim gocore tools) && \
		{ test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }; }
	for module in $(GO_MODULES); do \
		(go=$(GO) && cd $$module && "$$go" mod tidy -diff && "$$go" vet ./... && \
			"$$go" run $(STATICCHECK) ./...) || exit 1; \
	done

lint-c: setup-lint
	$$(R CMD config CC) $$(R CMD config --cppflags) -std=gnu99 -Wall -Wextra -Wpedantic -Werror \
		-fsyntax-only src/*.c

lint-shell: setup-lint
	shellcheck configure configure.win cleanup cleanup.win src/*.sh tools/*.sh \
		$$(find .ci -maxdepth 1 -type f)

lint-r: setup-lint
	Rscript -e 'lints <- lintr::lint_dir(exclusions = list("build")); print(lints); quit(status = length(lints) > 0)'

docs: setup-docs ## Regenerate NAMESPACE and the help pages
	$(GO_CACHES) Rscript -e 'roxygen2::roxygenise()'

generate: ## Regenerate the assembly kernels, the tables and the copies of licences
	$(GO) generate ./...
	sh tools/licences.sh

bench: setup-test install ## Time whole fits against the peers that are installed; BENCH selects
	$(RSCRIPT) bench/run.R $(BENCH)

dist: setup-dist ## Make a source tarball that builds with no network
	$(GO_CACHES) sh tools/dist.sh build

binary: dist ## Make a binary package that needs no Go
	@mkdir -p build/binary/library
	$(GO_CACHES) sh -c 'cd build/binary && R CMD INSTALL --build --library=library "../../$(TARBALL)"'

check: setup-check dist ## Run R CMD check as CRAN would, with CHECK_FLAGS
	$(GO_CACHES) sh tools/check.sh "$(TARBALL)" $(CHECK_FLAGS)

platforms: ## Test on arm64, Windows and current R, or on the PARTS named
	FILTER='$(FILTER)' bash .ci/platforms $(PARTS)

clean: ## Remove what was built, but not what `make platforms` has installed
	rm -rf build
	sh cleanup
