package hong

import "math"

// Scoring holds the factors on CC's three parameters, for a cache of L videos.
type Scoring struct {
	A float64 // a request adds A·L to its video's score, and takes 1 from every other
	B float64 // a new video starts at B times the greater of A·L and the mean cached score
	C float64 // scores stay within ±C·L
}

// PaperScoring returns the paper's factors.
func PaperScoring() Scoring { return Scoring{A: 2, B: 1, C: 60} }

// Score is one video's record with a Scorer. Its zero value is a video never requested.
type Score struct {
	level int64 // the score plus the Scorer's count of requests, which is constant between its own
	seen  bool
}

// New reports whether the video has never been requested.
func (s Score) New() bool { return !s.seen }

// Merit orders videos as their scores do, except that it keeps falling below
// the floor. Unlike a score, it changes only when its own video is requested.
func (s Score) Merit() float64 {
	if !s.seen {
		return -math.MaxFloat64
	}
	return float64(s.level)
}

// Scorer keeps CC's scores, which are whole numbers, in constant time a request.
type Scorer struct {
	scoring      Scoring
	bonus, limit int64
	requests     int64
}

// NewScorer returns a Scorer for a cache that holds the given number of videos.
func NewScorer(scoring Scoring, videos float64) *Scorer {
	s := &Scorer{scoring: scoring}
	s.Resize(videos)
	return s
}

// Resize changes the number of videos that the cache is taken to hold.
func (s *Scorer) Resize(videos float64) {
	// The cap keeps a sum of scores within an int64.
	whole := func(factor float64) int64 { return int64(min(max(math.Round(factor*videos), 1), 1e10)) }
	s.bonus, s.limit = whole(s.scoring.A), whole(s.scoring.C)
}

// Value returns a video's score.
func (s *Scorer) Value(score Score) int64 {
	if !score.seen {
		return -s.limit
	}
	return min(max(score.level-s.requests, -s.limit), s.limit)
}

// Request records a request for a video. cachedMean, the mean Value of the
// cached videos or 0 if there are none, is used only if the video is New.
func (s *Scorer) Request(score *Score, cachedMean float64) {
	value := s.Value(*score) + s.bonus
	if !score.seen {
		value = int64(s.scoring.B * max(float64(s.bonus), cachedMean))
	}
	s.requests++
	*score = Score{min(value, s.limit) + s.requests, true}
}

// Bonus returns A, which one request adds to its video's score.
func (s *Scorer) Bonus() int64 { return s.bonus }

// Credit adds the bonuses of some requests whose order is not known. It takes
// nothing from other videos, and a New video starts from 0.
func (s *Scorer) Credit(score *Score, requests int64) {
	var value int64
	if score.seen {
		value = s.Value(*score)
	}
	toCeiling := (s.limit-value)/s.bonus + 1 // more would only risk an overflow
	value += min(requests, toCeiling) * s.bonus
	*score = Score{min(value, s.limit) + s.requests, true}
}
