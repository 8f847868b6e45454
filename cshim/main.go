// Command cshim is the C interface of the core, built with -buildmode=c-shared
// and documented in gochoice.h. It converts and delegates.
//
// The machinery is in abi.go (the exported functions), convert.go (C memory),
// job.go (running a call) and call.go (what an operation sees). session.go is what a
// model's handle keeps. The other files register operations and read their fields.
package main

func main() {}
