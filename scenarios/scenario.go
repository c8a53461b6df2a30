package scenarios

import (
	"maps"
	"slices"

	"homenet/admission"
	"homenet/dcoord"
	"homenet/device"
	"homenet/device/local"
	"homenet/engine"
	"homenet/internal/input"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// Format is the version of the scenario files that this release writes.
const Format = 1

// Scenario is a scenario file in memory. Start from Default or Load, then
// change its fields or call Set. Keys says what each setting means.
type Scenario struct {
	Name     string // empty takes a name from the links
	Notes    []string
	Policies []string

	// The links come from the first of these that is set, or else are the UK household's.
	Generated int // devices in a generated household
	LinkFiles []string
	Matrix    *linkmodel.Matrix
	// Reconstructed says that Matrix is the UK household's.
	Reconstructed bool
	HomeSeed      uint64 // of a generated household; 0 means Seed
	LinkScale     float64
	LinkTraces    []LinkTrace
	Medium        linkmodel.Medium
	Routing       Routing
	Broadband     units.Rate
	// An empty Gateway is the first device; the other two default to the gateway.
	Gateway, Admission, AccessPoint string

	Devices    []Device // may name only some, or none
	CacheRatio float64
	CacheSize  *units.Bytes // for each device; nil leaves it to CacheRatio
	Private    float64
	Alpha      float64
	Elite      string
	Cold       bool

	CatalogFile, RequestFile string
	Clips                    int
	BitRates                 []units.Rate // of the generated clips, in turn
	BlockLength              units.Seconds
	BlockGrowth              float64
	Workload                 Generator
	Zipf                     float64
	DriftShift, DriftEvery   int
	Watch                    Watch
	Rounds                   int
	Days                     int // of the household workload; 0 means 365
	Seed                     uint64
	Events                   []Event

	Buffer       units.Seconds     // the video that must have arrived before playback starts
	Sources      admission.Sources // empty leaves it to the command
	Popularity   device.Popularity // empty means by count
	Availability float64           // the weight that marginal gives to keeping whole clips in the home
	Merge        units.Seconds     // the longest delay over which the gateway merges fetches of one clip; 0 is off
	WarmUp       int               // the first rounds, which are left out of the figures

	Patience   units.Seconds // the longest that a viewer waits for a start; 0 is no limit
	Ahead      units.Seconds // how much of the likely next viewing a device fetches beforehand; 0 is off
	AheadSpace float64       // the most of a cache that this may take

	DcoordDemotes dcoord.Demotion // empty means all that were served
	Radio
	OriginListen string // for deploy: the HOST:PORT of the origin's libp2p host

	// These settle what a user's file leaves open.
	Columns, DateOrder, Decimal, Encoding string
	LinkUnit                              string
	Symmetric                             bool

	LiveRounds   int     // 0 leaves it to the emulator
	LiveRequests int     // of a request file
	Speed        float64 // 0 leaves it to the emulator
	Derate       float64
	Clock        string

	own   ownPolicies
	given map[string]place // by key
	trace traceFacts
}

// Device names a device and may give it storage of its own.
type Device struct {
	Name    string
	Address string       // what the link files call it, if not Name
	Storage *units.Bytes // nil leaves it to the scenario's cache ratio or size
	Private *units.Bytes // nil leaves it to the scenario's private share
	Box     bool         // it has no viewer
	Listen  string       // for deploy: the HOST:PORT of its libp2p host

	at place
}

// Event is an engine.Event whose devices have names.
type Event struct {
	Round            int
	Time             units.Seconds
	Every            units.Seconds // in a timed workload, it repeats at this interval; 0 is once
	Kind             engine.EventKind
	Device, From, To string
	Rate             units.Rate
	Size             units.Bytes

	at place
}

// LinkTrace makes a live link follow a Mahimahi trace. Admission, and so the
// simulator, believes the trace's mean.
type LinkTrace struct {
	From, To, File string

	at place
}

// Routing says which wireless links may carry video.
type Routing string

// The routings.
const (
	Mesh        Routing = "mesh" // all of them, with any device as a relay
	AccessPoint Routing = "ap"   // only those to and from one device
)

// Generator is a source of requests.
type Generator string

// The generators.
const (
	Zipf    Generator = "zipf"
	Drift   Generator = "drift"
	CatchUp Generator = "catch-up"
	Seek    Generator = "seek" // Zipf, with viewers who start inside their clips
	// People is the household workload: one person at each device that watches, who follows series.
	People Generator = "household"
)

// Default returns the Domical study's settings in the UK household.
func Default() *Scenario {
	return &Scenario{
		Policies:  []string{"dcoord", "domical-clip", "domical-block"},
		LinkScale: 1, Medium: linkmodel.Independent, Routing: Mesh, Broadband: 8 * units.Mbps,
		CacheRatio: 0.5, Private: 0.2, AheadSpace: 0.1, Elite: local.Default,
		Clips: media.PaperClipCount, BitRates: []units.Rate{2 * units.Mbps, 4 * units.Mbps}, BlockLength: units.Minute, BlockGrowth: 1,
		Workload: Zipf, Zipf: 0.73, DriftShift: 10, DriftEvery: 200, Rounds: 10_000, Seed: 1,
		LiveRequests: 200, Derate: 1, Clock: "wall",
	}
}

// Clone returns a copy that can change on its own. It shares the Matrix.
func (s *Scenario) Clone() *Scenario {
	c := *s
	c.Notes, c.Policies, c.LinkFiles = slices.Clone(s.Notes), slices.Clone(s.Policies), slices.Clone(s.LinkFiles)
	c.Devices, c.Events, c.LinkTraces = slices.Clone(s.Devices), slices.Clone(s.Events), slices.Clone(s.LinkTraces)
	c.BitRates = slices.Clone(s.BitRates)
	c.Radio = s.Radio.Clone()
	c.given = maps.Clone(s.given)
	return &c
}

// place is where the user wrote a setting: a file and line, or a flag.
type place struct {
	source string
	line   int
}

func (p place) errorf(format string, args ...any) error {
	return input.Errorf(p.source, p.line, format, args...)
}

// errorf blames a key, where the user gave it.
func (s *Scenario) errorf(key, format string, args ...any) error {
	at, given := s.given[key]
	if !given {
		at.source = key
	} else if at.line > 0 {
		format = key + ": " + format
	}
	return at.errorf(format, args...)
}

func (s *Scenario) mark(key string, at place) {
	if s.given == nil {
		s.given = map[string]place{}
	}
	s.given[key] = at
}
