// Package shaper holds streams to the rates of a home's links.
//
// A link sends one frame at a time, for as long as its size and the link's rate
// say, and hands it on when its last bit has gone. Streams on one link take
// turns. So a link is a token bucket that saves nothing while idle: it lets no
// burst through for free, yet a timer that fires late costs a busy link no
// throughput. The shaper knows the links and never what was booked on them.
//
// Deprecated: No engine uses this package. It stays for the programs that import it.
package shaper

import (
	"cmp"
	"io"
	"sync"

	links "homenet/internal/shaper"
	"homenet/linkmodel"
	"homenet/units"
)

// ErrNoLink is the error for video written to a link whose rate is 0.
var ErrNoLink = links.ErrNoLink

// Stream is the sending end of a stream. Close ends it after what has been
// written, and Reset at once.
type Stream interface {
	io.WriteCloser
	Reset() error
}

// Clock is model time. It must call its timers' functions one at a time, and
// not from within At.
type Clock interface {
	Now() units.Seconds
	At(t units.Seconds, f func())
}

// Link is a directed link. From is linkmodel.Origin for the broadband line.
type Link struct{ From, To int }

// Trace is a link whose rate varies, such as a linkmodel.Trace.
type Trace interface {
	// Mean returns the rate in the long run.
	Mean() units.Rate
	// Deliverable returns how much can have passed by time t.
	Deliverable(t units.Seconds) units.Bytes
	// When returns the first time by which n bytes can have passed.
	When(n units.Bytes) units.Seconds
}

// Config describes what a Shaper enforces.
type Config struct {
	Network linkmodel.Network
	Clock   Clock
	Scale   float64 // the bytes of video that one written byte stands for; 0 means 1
	Derate  float64 // a factor on every rate; 0 means 1

	// Traces make links vary. Each is scaled so that its mean is the link's rate.
	Traces map[Link]Trace

	// Payload returns how many bytes of one Write are video. The rest is framing,
	// which is not shaped because it does not shrink with Scale. Nil means all.
	Payload func(frame []byte) int
}

// Shaper enforces one home's links. It is safe for concurrent use.
type Shaper struct {
	mu      sync.Mutex
	config  Config
	air     *links.Shaper
	streams map[*stream]struct{}
	wrapped int64 // how many streams there have been
	written map[Link]int64
}

// New returns a Shaper whose links are idle.
func New(config Config) *Shaper {
	config.Scale = cmp.Or(config.Scale, 1)
	if config.Payload == nil {
		config.Payload = func(frame []byte) int { return len(frame) }
	}
	config.Network.Links = config.Network.Links.Clone()
	traces := map[links.Link]links.Trace{}
	for link, trace := range config.Traces {
		traces[links.Link(link)] = trace
	}
	links := links.New(links.Config{Network: config.Network, Clock: config.Clock, Derate: cmp.Or(config.Derate, 1), Traces: traces})
	return &Shaper{config: config, air: links, streams: map[*stream]struct{}{}, written: map[Link]int64{}}
}

// Wrap returns a stream whose frames reach inner as the link delivers them.
// Each Write is one frame; it queues a copy and does not block.
func (s *Shaper) Wrap(link Link, inner Stream) Stream {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.wrapped++
	shaped := &stream{shaper: s, link: link, tag: links.Tag{Stream: s.wrapped}, inner: inner}
	s.streams[shaped] = struct{}{}
	return shaped
}

// SetNetwork changes the rates. A frame that is on its way finishes at the old
// rate, unless its link breaks: that resets all the link's streams.
func (s *Shaper) SetNetwork(network linkmodel.Network) {
	network.Links = network.Links.Clone()
	s.air.SetNetwork(network)
	s.mu.Lock()
	var broken []*stream
	for shaped := range s.streams {
		if network.Rate(shaped.link.From, shaped.link.To) == 0 {
			broken = append(broken, shaped)
		}
	}
	s.mu.Unlock()
	for _, shaped := range broken {
		_ = shaped.abort(ErrNoLink)
	}
}

// Carried returns the video that has crossed a link, multiplied by Scale.
func (s *Shaper) Carried(link Link) units.Bytes {
	s.mu.Lock()
	defer s.mu.Unlock()
	return units.Bytes(float64(s.written[link])*s.config.Scale + 0.5)
}
