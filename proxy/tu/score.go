package tu

import "homenet/units"

// The paper's fit to its viewers' scores: the best, and the points lost a second.
const (
	BestScore    = 8
	waitPenalty  = 0.653
	earlyPenalty = 0.137
)

// Service is how playback starts, for one request or on average.
type Service struct {
	Wait  units.Seconds // before the first picture
	Early units.Seconds // how far before the wanted point playback starts
	Score float64
}

// Score returns a viewer's satisfaction. With one of the two times at 0 it is
// the paper's equation 1 or 2. Only PAPA incurs both, and the penalties then add.
func Score(wait, early units.Seconds) float64 {
	return max(0, BestScore-waitPenalty*float64(wait)-earlyPenalty*float64(early))
}

func serve(wait, early units.Seconds) Service { return Service{wait, early, Score(wait, early)} }

// better is equation 5: wait or start early, whichever loses fewer points.
func better(wait, early units.Seconds) Service {
	if waitPenalty*wait <= earlyPenalty*early {
		return serve(wait, 0)
	}
	return serve(0, early)
}
