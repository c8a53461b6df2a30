package popularity

import (
	"math"
	"slices"

	"homenet/internal/heap"
	"homenet/media"
	"homenet/proxy/hong"
)

type cc struct {
	scorer hong.Scorer
	scores []hong.Score // by clip

	// The leaders are the clips with the L best scores, which the paper's proxy
	// would hold. They stand in for the caches, which a peer need not know.
	leaders *heap.Heap[media.ClipID] // the lowest score is on top
	seats   int
	seat    []int // by clip: its index in leaders, or heap.Gone
}

// CC returns the score of Hong, De Vleeschauwer and Baccelli, with their
// constants, for a home whose caches together hold some number of clips: their L.
func CC(clips int, cached float64) Scores {
	seats := max(1, min(math.Round(cached), float64(clips)))
	return newCC(*hong.NewScorer(hong.PaperScoring(), cached), make([]hong.Score, clips), int(seats))
}

func newCC(scorer hong.Scorer, scores []hong.Score, seats int) *cc {
	s := &cc{scorer: scorer, scores: scores, seats: seats, seat: slices.Repeat([]int{heap.Gone}, len(scores))}
	s.leaders = heap.NewTracked(
		func(a, b media.ClipID) bool { return scores[a].Merit() < scores[b].Merit() },
		func(clip media.ClipID, index int) { s.seat[clip] = index },
	)
	return s
}

func (s *cc) Request(clip media.ClipID) {
	var mean float64
	if s.scores[clip].New() {
		mean = s.leadersMean()
	}
	s.scorer.Request(&s.scores[clip], mean)
	s.promote(clip)
}

func (s *cc) CatchUp(clip media.ClipID, missed int64) {
	s.scorer.Credit(&s.scores[clip], missed)
	s.promote(clip)
}

// Of returns the score in requests, so that one request adds 1. Policies divide
// f by a size, which would turn the order of negative scores upside down. So
// the scores 0, −1, −2, … count as 1/2, 1/3, 1/4, …, which keeps their order.
func (s *cc) Of(clip media.ClipID) float64 {
	if s.scores[clip].New() {
		return 0
	}
	score := float64(s.scorer.Value(s.scores[clip]))
	if score < 1 {
		score = 1 / (2 - score)
	}
	return score / float64(s.scorer.Bonus())
}

func (s *cc) leadersMean() float64 {
	var sum int64
	for _, clip := range s.leaders.Items() {
		sum += s.scorer.Value(s.scores[clip])
	}
	return float64(sum) / float64(max(s.leaders.Len(), 1))
}

// promote seats a clip whose score has risen, if it is now among the best.
// All other scores fall together, so nothing else can change the leaders.
func (s *cc) promote(clip media.ClipID) {
	if s.seat[clip] != heap.Gone {
		s.leaders.Set(s.seat[clip], clip)
		return
	}
	s.leaders.Push(clip)
	if s.leaders.Len() > s.seats {
		s.leaders.Pop()
	}
}

func (s *cc) Clone() Scores {
	clone := newCC(s.scorer, slices.Clone(s.scores), s.seats)
	for _, clip := range s.leaders.Items() {
		clone.promote(clip)
	}
	return clone
}
