package media

import "homenet/units"

// Request is one viewer asking for one clip.
type Request struct {
	Time   units.Seconds // since the first request of a timed trace; 0 in rounds
	Watch  float64       // the share of the clip that is watched; 0 means all of it
	Seek   units.Seconds // the display time at which the viewer starts; 0 is the clip's start
	Round  int32         // 0 in a timed trace
	Device int32         // the viewer's position among the home's devices
	Clip   ClipID
	// ReplacedAfter is how soon the same screen begins another video; 0 is never. No more than that is sent, even of a block.
	ReplacedAfter units.Seconds
}

// Workload is the requests of a run in the order in which they are played:
// by ascending Round, or by ascending Time if Timed.
type Workload struct {
	Requests []Request
	Timed    bool
}
