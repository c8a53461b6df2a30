package scenarios

import (
	"errors"
	"math/rand/v2"
	"strings"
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
		return formatNumber(w.Share)
	case Exponential:
		return "exponential:" + formatNumber(w.Share)
	}
	return string(w.Spread)
}

func watch(field *Watch) value {
	return parsed(field, func(text string) (Watch, error) {
		w, text := Watch{Spread: Fixed}, strings.ToLower(text)
		switch mean, isExponential := strings.CutPrefix(text, "exponential:"); {
		case text == "all":
			return Watch{}, nil
		case text == string(Uniform):
			return Watch{Spread: Uniform}, nil
		case isExponential:
			w.Spread, text = Exponential, mean
		}
		var err error
		if w.Share, err = parseNumber(text, 1e-6, 1); err != nil {
			return w, errors.New("give all, a share above 0 and up to 1, uniform, or exponential:MEAN such as exponential:0.3")
		}
		return w, nil
	}, Watch.String)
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
