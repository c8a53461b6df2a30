package clock

import (
	"math"
	"time"
)

// Lag is a histogram of how late timers fired, on the host's clock. Its
// buckets start at a microsecond and are a quarter of an octave wide.
type Lag struct {
	counts [128]int64
	total  int64
	worst  time.Duration
}

const bucketsPerOctave = 4

// Add counts one lateness.
func (l *Lag) Add(late time.Duration) {
	octaves := math.Log2(max(float64(late)/float64(time.Microsecond), 1))
	l.counts[min(int(math.Ceil(octaves*bucketsPerOctave)), len(l.counts)-1)]++
	l.total++
	l.worst = max(l.worst, late)
}

// Quantile returns the lateness that the share q of timers kept within, rounded
// up to a bucket's edge. Quantile(1) is the exact worst.
func (l *Lag) Quantile(q float64) time.Duration {
	var seen int64
	for bucket, count := range l.counts[:len(l.counts)-1] {
		if seen += count; float64(seen) >= q*float64(l.total) {
			return min(l.worst, time.Duration(math.Ceil(math.Exp2(float64(bucket)/bucketsPerOctave)*float64(time.Microsecond))))
		}
	}
	return l.worst
}
