package scenarios

import (
	"errors"
	"math/rand/v2"
	"strings"

	"homenet/scenarios/internal/value"
)

// Watch says how much of a clip each viewer watches. Its zero value is all of it.
type Watch struct {
	Spread Spread
	Share  float64 // the share for Fixed, and the mean before capping at 1 for Exponential
}

// Spread is a distribution of the share that is watched.
type Spread string

// The distributions.
const (
	Fixed       Spread = "fixed"
	Uniform     Spread = "uniform"
	Exponential Spread = "exponential"
)

func (w Watch) String() string {
	switch w.Spread {
	case "":
		return "all"
	case Fixed:
		return value.FormatNumber(w.Share)
	case Exponential:
		return "exponential:" + value.FormatNumber(w.Share)
	}
	return string(w.Spread)
}

func watchValue(field *Watch) value.Value { return value.Parsed(field, parseWatch, Watch.String) }

func parseWatch(text string) (Watch, error) {
	text = strings.ToLower(text)
	switch text {
	case "all":
		return Watch{}, nil
	case string(Uniform):
		return Watch{Spread: Uniform}, nil
	}
	number, isExponential := strings.CutPrefix(text, "exponential:")
	share, err := value.ParseNumber(number, 1e-6, 1)
	if err != nil {
		return Watch{}, errors.New("give all, a share above 0 and up to 1, uniform, or exponential:MEAN such as exponential:0.3")
	}
	if isExponential {
		return Watch{Spread: Exponential, Share: share}, nil
	}
	return Watch{Spread: Fixed, Share: share}, nil
}

// draw returns one viewer's share, which is never 0, as that stands for the whole clip.
func (w Watch) draw(rng *rand.Rand) float64 {
	switch w.Spread {
	case Uniform:
		return 1 - rng.Float64()
	case Exponential:
		return min(max(w.Share*rng.ExpFloat64(), 1e-9), 1)
	}
	return w.Share
}
