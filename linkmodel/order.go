package linkmodel

import (
	"math/rand/v2"
	"slices"
)

// Order says how Network.Rank lines the devices up. The others exist to show what ranking by contention is worth.
type Order string

// The orders. The empty one means ByContention.
const (
	ByContention Order = "contention" // the best server first
	Reversed     Order = "reverse"    // the worst first
	AtRandom     Order = "random"     // drawn from a seed, whatever the links
)

// orderStream keeps the random order apart from all else that is drawn from the same seed.
const orderStream = 0x72616e6b696e67

// arrange puts in this order some standings that come best first.
func (o Order) arrange(standings []Standing, seed uint64) {
	switch o {
	case Reversed:
		slices.Reverse(standings)
	case AtRandom:
		place := rand.New(rand.NewPCG(seed, orderStream)).Perm(len(standings))
		slices.SortFunc(standings, func(a, b Standing) int { return place[a.Device] - place[b.Device] })
	}
}
