module gochoice

go 1.24.0

require (
	github.com/klauspost/cpuid/v2 v2.3.0
	gonum.org/v1/gonum v0.17.0
)

require golang.org/x/sys v0.30.0 // indirect
