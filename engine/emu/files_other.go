//go:build !unix

package emu

import "math"

// fileLimit returns no limit, as sockets have none to speak of here.
func fileLimit() uint64 { return math.MaxUint64 }
