package popularity

import (
	"math"
	"slices"

	"homenet/internal/clipheap"
	"homenet/media"
	"homenet/proxy/hong"
)

type cc struct {
	scorer hong.Scorer
	scores []hong.Score // by clip

	// The leaders are the clips with the L best scores, which the paper's proxy
	// would hold. They stand in for the caches, which a peer need not know.
	leaders []media.ClipID
	seats   int
	seat    []int32        // by clip: its position in leaders, if it is one
	weakest *clipheap.Heap // the leaders, with the lowest score on top
}

// CC returns the score of Hong, De Vleeschauwer and Baccelli, with their
// constants, for a home whose caches together hold some number of clips: their L.
func CC(clips int, cached float64) Scores {
	return &cc{
		scorer: *hong.NewScorer(hong.PaperScoring(), cached), scores: make([]hong.Score, clips),
		seats: int(max(1, min(math.Round(cached), float64(clips)))),
		seat:  make([]int32, clips), weakest: clipheap.New(clips, false),
	}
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
	for _, clip := range s.leaders {
		sum += s.scorer.Value(s.scores[clip])
	}
	return float64(sum) / float64(max(len(s.leaders), 1))
}

// promote seats a clip whose score has risen, if it is now among the best.
// All other scores fall together, so nothing else can change the leaders.
func (s *cc) promote(clip media.ClipID) {
	key := clipheap.Key{Clip: clip, Score: s.scores[clip].Merit()}
	switch {
	case s.leads(clip):
	case len(s.leaders) < s.seats:
		s.seat[clip] = int32(len(s.leaders))
		s.leaders = append(s.leaders, clip)
	case s.weakest.Top().Before(key):
		ousted := s.weakest.Top().Clip
		s.weakest.Remove(ousted)
		s.seat[clip] = s.seat[ousted]
		s.leaders[s.seat[clip]] = clip
	default:
		return
	}
	s.weakest.Set(key)
}

func (s *cc) leads(clip media.ClipID) bool {
	return len(s.leaders) > 0 && s.leaders[s.seat[clip]] == clip
}

func (s *cc) Clone() Scores {
	clone := &cc{
		scorer: s.scorer, scores: slices.Clone(s.scores), seats: s.seats,
		seat: make([]int32, len(s.seat)), weakest: clipheap.New(len(s.scores), false),
	}
	for _, clip := range s.leaders {
		clone.promote(clip)
	}
	return clone
}
