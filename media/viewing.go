package media

import (
	"fmt"
	"math"

	"homenet/units"
)

// Viewing is a request as a proxy sees it. It describes its own video, so no
// catalogue is needed.
type Viewing struct {
	Object uint64
	Time   units.Seconds
	Size   units.Bytes
	Length units.Seconds
	Watch  float64 // the share of the video that is watched; 0 means all of it
}

// Check reports why v cannot follow a viewing made at time previous, in a cache
// that cuts videos into blocks of the given length.
func (v Viewing) Check(previous, block units.Seconds) error {
	switch {
	case !(math.Abs(float64(v.Time/block)) < 1e15):
		return fmt.Errorf("time %g is out of range", float64(v.Time))
	case v.Time < previous:
		return fmt.Errorf("time goes back from %g to %g", float64(previous), float64(v.Time))
	case v.Size < 0 || v.Size > 1000*units.TB:
		return fmt.Errorf("video %d must be between 0 bytes and 1000 TB", v.Object)
	case !(v.Length > 0 && v.Length <= block*MaxBlocks):
		return fmt.Errorf("video %d must last more than 0 s and at most %d blocks of %v", v.Object, MaxBlocks, block)
	case !(v.Watch >= 0 && v.Watch <= 1):
		return fmt.Errorf("the watched share of video %d must be between 0 and 1", v.Object)
	}
	return nil
}

// Watched returns how long the viewer stays.
func (v Viewing) Watched() units.Seconds {
	if v.Watch == 0 {
		return v.Length
	}
	return v.Length * units.Seconds(v.Watch)
}

// Offset returns how many of the video's bytes are played by display time t.
func (v Viewing) Offset(t units.Seconds) units.Bytes {
	if t >= v.Length*(1-1e-9) {
		return v.Size
	}
	return units.Bytes(math.Round(float64(v.Size) * float64(t/v.Length)))
}

// BlocksIn returns how many blocks it takes to cover a positive duration.
func BlocksIn(duration, block units.Seconds) int {
	// Rounding must not leave a last block of no length.
	return max(1, int(math.Ceil(float64(duration/block)*(1-1e-9))))
}
