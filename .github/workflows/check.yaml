name: check

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, r: "4.1", go: "1.24" }
          - { os: ubuntu-latest, r: release, go: stable }
          - { os: ubuntu-latest, r: devel, go: stable }
          - { os: macos-latest, r: release, go: stable }
          - { os: windows-latest, r: release, go: stable }
    runs-on: ${{ matrix.os }}
    env:
      # A test on mlogit's data fails without them. The log lists the tests that are skipped.
      GOCHOICE_REQUIRE: mlogit
      _R_CHECK_FORCE_SUGGESTS_: "false"
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/setup
        with:
          r: ${{ matrix.r }}
          go: ${{ matrix.go }}
      - run: go test ./...
      - uses: r-lib/actions/check-r-package@v2
        with:
          error-on: '"warning"'
