name: setup
description: Installs Go, R and the R packages that gochoice imports or suggests.

inputs:
  r: { description: The version of R, default: release }
  go: { description: The version of Go, default: stable }

runs:
  using: composite
  steps:
    - uses: actions/setup-go@v5
      with:
        go-version: ${{ inputs.go }}
    - uses: r-lib/actions/setup-pandoc@v2
    - uses: r-lib/actions/setup-r@v2
      with:
        r-version: ${{ inputs.r }}
        use-public-rspm: true
    - uses: r-lib/actions/setup-r-dependencies@v2
      with:
        dependencies: '"hard"'
        extra-packages: any::rcmdcheck, any::testthat, any::rmarkdown
    # Some suggested packages need a newer R. Unlike the step above, this one only warns of them.
    - shell: Rscript {0}
      run: |
        suggested <- trimws(sub("[(].*", "", strsplit(read.dcf("DESCRIPTION", "Suggests"), ",")[[1]]))
        install.packages(setdiff(suggested, rownames(installed.packages())), Ncpus = 2)
