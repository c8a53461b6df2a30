package media

import "math/rand/v2"

// Drift draws clips from a Zipf distribution whose ranking is reshuffled at
// intervals, as in Satsiou and Paterakis's study. Clip i starts at rank i.
type Drift struct {
	ranks        *Zipf
	rng          *rand.Rand
	shift, every int
	drawn        int
	byRank, next []ClipID
	free         []int
}

// NewDrift returns a Picker over n clips. After each run of every requests, the
// clips, best first, each take a random free rank at most shift−1 places below
// their own. A shift of 1 or less, or an every of 0, leaves the ranking alone;
// a shift of n forgets it. The paper has exponent 0.8, shift 10 and every 200.
func NewDrift(n int, exponent float64, shift, every int, rng *rand.Rand) *Drift {
	d := &Drift{
		ranks: NewZipf(n, exponent, rng), rng: rng, shift: min(shift, n), every: every,
		byRank: make([]ClipID, n), next: make([]ClipID, n),
	}
	for i := range d.byRank {
		d.byRank[i] = ClipID(i)
	}
	return d
}

// Pick draws a clip.
func (d *Drift) Pick() ClipID {
	if d.drawn == d.every && d.every > 0 && d.shift > 1 {
		d.reshuffle()
		d.drawn = 0
	}
	d.drawn++
	return d.byRank[d.ranks.Pick()]
}

func (d *Drift) reshuffle() {
	d.free = d.free[:0]
	for rank := range d.shift {
		d.free = append(d.free, rank)
	}
	for rank, clip := range d.byRank {
		i := d.rng.IntN(len(d.free))
		d.next[d.free[i]] = clip
		if opened := rank + d.shift; opened < len(d.byRank) {
			d.free[i] = opened
		} else {
			last := len(d.free) - 1
			d.free[i], d.free = d.free[last], d.free[:last]
		}
	}
	d.byRank, d.next = d.next, d.byRank
}
