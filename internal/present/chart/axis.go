package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// extent is the range of the values on one axis.
type extent struct {
	low, high float64
	log, any  bool
}

// holds reports whether the axis can show x.
func (e *extent) holds(x float64) bool { return math.Abs(x) < 1e100 && (!e.log || x > 1e-100) }

func (e *extent) add(xs ...float64) {
	for _, x := range xs {
		switch {
		case !e.holds(x):
		case e.any:
			e.low, e.high = min(e.low, x), max(e.high, x)
		default:
			e.low, e.high, e.any = x, x, true
		}
	}
}

// apply gives an axis round ends that take in the extent, and round ticks.
func (e *extent) apply(axis *plot.Axis) {
	var ticks []plot.Tick
	if e.log {
		axis.Scale, ticks = plot.LogScale{}, logTicks(e.low, e.high)
	} else {
		ticks = linearTicks(e.low, e.high)
	}
	axis.Min, axis.Max = ticks[0].Value, ticks[len(ticks)-1].Value
	axis.Tick.Marker = plot.ConstantTicks(ticks)
}

func linearTicks(low, high float64) []plot.Tick {
	const mostSteps = 6
	if high-low <= max(1e-9*math.Abs(high), 1e-100) {
		if low, high = min(low, 0), max(high, 0); high-low < 1e-100 {
			high = 1
		}
	}
	power := math.Pow(10, math.Floor(math.Log10((high-low)/mostSteps)))
	step := 10 * power
	for _, multiple := range []float64{5, 2, 1} {
		if (high-low)/(multiple*power) <= mostSteps+1e-9 {
			step = multiple * power
		}
	}
	var ticks []plot.Tick
	for i := math.Floor(low/step + 1e-9); i <= math.Ceil(high/step-1e-9); i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: number(i*step, 12)})
	}
	return ticks
}

func logTicks(low, high float64) []plot.Tick {
	if low <= 0 {
		low, high = 1, 10
	} else if high < low*1.001 {
		low, high = low/1.5, high*1.5
	}
	decades := math.Log10(high / low)
	every := int(decades/7) + 1
	var ticks []plot.Tick
	for exponent := int(math.Floor(math.Log10(low))) - 1; ; exponent++ {
		for _, multiple := range []float64{1, 2, 5} {
			tick := plot.Tick{Value: multiple * math.Pow10(exponent)}
			if decades <= 2 || multiple == 1 && exponent%every == 0 {
				tick.Label = number(tick.Value, 3)
			}
			if tick.Value <= low*(1+1e-9) {
				ticks = ticks[:0]
			}
			if ticks = append(ticks, tick); tick.Value >= high*(1-1e-9) {
				return ticks
			}
		}
	}
}

// number prints x to so many significant digits, in few characters.
func number(x float64, digits int) string {
	size := math.Abs(x)
	if size >= 100 && size < 1e6 {
		digits = max(digits, int(math.Log10(size))+1)
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	s := strconv.FormatFloat(x, 'f', -1, 64)
	if size == 0 {
		return "0"
	} else if size >= 1e6 || size < 0.99e-4 {
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		s = mantissa + "e" + strconv.Itoa(power)
	}
	return strings.ReplaceAll(s, "-", "−")
}

// nameAxis labels positions 0, 1, … with names, skipping some if each has less than pitch.
func nameAxis(axis *plot.Axis, names []string, length, pitch vg.Length) {
	every := max(1, int(math.Ceil(float64(pitch*vg.Length(len(names))/length))))
	var ticks []plot.Tick
	for i := 0; i < len(names); i += every {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: names[i]})
	}
	axis.Min, axis.Max = -0.5, float64(max(len(names), 1))-0.5
	axis.Tick.Marker, axis.Tick.Length = plot.ConstantTicks(ticks), 0
}

// nameRows labels the y axis with names from the top down.
func nameRows(p *plot.Plot, names []string, length vg.Length) {
	nameAxis(&p.Y, names, length, textSize+1)
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
}

// fit returns the names shortened to room, and the width of the widest. Names
// that would come out alike lose the start that they share instead.
func fit(names []string, room vg.Length) ([]string, vg.Length) {
	fitted, alike := make([]string, len(names)), map[string][]string{}
	for i, name := range names {
		fitted[i] = shorten(name, room)
		alike[fitted[i]] = append(alike[fitted[i]], name)
	}
	var widest vg.Length
	for i, name := range names {
		if start := sharedStart(alike[fitted[i]]); start != "" {
			fitted[i] = shorten("…"+strings.TrimPrefix(name, start), room)
		}
		widest = max(widest, textWidth(fitted[i], textSize))
	}
	return fitted, widest
}

// sharedStart returns how some names all begin, up to the word in which they part. It is "" if they are all the same.
func sharedStart(names []string) string {
	const longestWord = 8
	first, last := []rune(slices.Min(names)), []rune(slices.Max(names))
	if slices.Equal(first, last) {
		return ""
	}
	shared := 0
	for shared < min(len(first), len(last)) && first[shared] == last[shared] {
		shared++
	}
	for word := shared; word > max(shared-longestWord, 0); word-- {
		if !unicode.IsLetter(first[word-1]) && !unicode.IsDigit(first[word-1]) {
			return string(first[:word])
		}
	}
	return string(first[:shared])
}

// uprightGap keeps upright names clear of the data, into which they would otherwise reach.
const uprightGap = 7

// nameColumns labels the x axis, turning the names upright if they are long.
// It returns the height that this adds.
func nameColumns(p *plot.Plot, names []string, length vg.Length) vg.Length {
	names, widest := fit(names, 110)
	each := length / vg.Length(max(len(names), 1))
	// Short names stay level if some must be skipped either way.
	if pitch := widest + 4; pitch <= each || widest < 30 && each < textSize+1 {
		nameAxis(&p.X, names, length, pitch)
		return 0
	}
	nameAxis(&p.X, names, length, textSize+1)
	p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/2, -1, -0.4
	p.X.Padding = uprightGap
	return widest - textSize + uprightGap
}
