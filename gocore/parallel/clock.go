//go:build !windows

package parallel

import "time"

var origin = time.Now()

// clock returns the time since some fixed moment, finely enough to time a spin.
func clock() time.Duration { return time.Since(origin) }
