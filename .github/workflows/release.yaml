# A tag such as v0.1.0 is checked, and becomes a release with the source and binary packages.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  check:
    uses: ./.github/workflows/check.yaml

  source:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: The tag must be the package's version
        run: test "$GITHUB_REF_NAME" = "v$(sed -n 's/^Version:\ *//p' DESCRIPTION)"
      - uses: ./.github/actions/setup
      - run: sh tools/dist.sh build
      - uses: actions/upload-artifact@v4
        with: { name: source, path: build/gochoice_*.tar.gz, if-no-files-found: error }

  binary:
    needs: source
    strategy:
      matrix:
        # A binary for Linux needs a C library no older than that of its builder.
        os: [ubuntu-22.04, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/setup-go@v5
        with: { go-version: stable, cache: false }
      - uses: r-lib/actions/setup-r@v2
        with: { use-public-rspm: true }
      - uses: actions/download-artifact@v4
        with: { name: source, path: source }
      - name: Install the imports
        shell: Rscript {0}
        run: |
          untar(Sys.glob("source/*.tar.gz"), "gochoice/DESCRIPTION")
          imports <- trimws(sub("[(].*", "", strsplit(read.dcf("gochoice/DESCRIPTION", "Imports"), ",")[[1]]))
          install.packages(setdiff(imports, rownames(installed.packages())))
      - run: R CMD INSTALL --build source/gochoice_*.tar.gz
      - name: Fit a model, as the core is loaded only then
        shell: Rscript {0}
        run: |
          library(gochoice)
          d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
          print(estimate(chosen ~ cost + time, d, random = c(time = "normal")))
      - name: Tell the two Macs' packages apart
        if: runner.os == 'macOS'
        run: for file in gochoice_*.tgz; do mv "$file" "${file%.tgz}_$(uname -m).tgz"; done
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.os }}", path: gochoice_*, if-no-files-found: error }

  publish:
    needs: [check, binary]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { path: packages, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" packages/* --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
