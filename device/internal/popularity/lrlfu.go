package popularity

import (
	"slices"

	"homenet/media"
	"homenet/proxy/satsiou"
	"homenet/units"
)

type lrlfu struct {
	now     int64
	history []history // by clip
}

type history struct{ requests, last int64 }

// LRLFU returns the weight of Satsiou and Paterakis: a clip's requests over the
// time since the last of them. Their proxy forgets a clip that it evicts; a home
// does not, since a peer need not know when the last copy goes.
func LRLFU(clips int) Scores { return &lrlfu{history: make([]history, clips)} }

func (s *lrlfu) Request(clip media.ClipID) {
	s.now++
	s.CatchUp(clip, 1)
}

func (s *lrlfu) CatchUp(clip media.ClipID, missed int64) {
	s.history[clip].requests += missed
	s.history[clip].last = s.now
}

// Of values a clip at the next request, so that it never divides by 0.
func (s *lrlfu) Of(clip media.ClipID) float64 {
	past := s.history[clip]
	return satsiou.Value(float64(past.requests), units.Seconds(s.now+1-past.last))
}

func (s *lrlfu) Clone() Scores { return &lrlfu{now: s.now, history: slices.Clone(s.history)} }
