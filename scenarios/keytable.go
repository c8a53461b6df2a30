package scenarios

import (
	"math"
	"slices"
	"strings"

	"homenet/admission"
	"homenet/device"
	"homenet/device/local"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
)

// setting is one row of the table of keys. Most rows need only a name, a value and help.
type setting struct {
	name  string
	value value.Value // bound to a field of the scenario
	help  string
	live  bool // only the emulator reads it

	rival       string // a key that decides the same thing, so that both cannot be flags
	rivalInFile string // the error for a file that sets this key and has its rival
	override    func() // clears whatever else decides the same thing, once the flag is given
	unchecked   bool   // a program may set what Set refuses: policies of its own, or paths with commas

	isList bool                               // a file may give a list in place of commas
	read   func(loader, *yamltree.Node) error // reads it from a file, if value cannot
	stage  stage

	unsaved bool
	save    func(saver) // writes it to a saved file, if value cannot
}

// stage says how early a key of a file is read. Keys of one stage are read in the file's order.
type stage int

const (
	formatStage  stage = -2 // the format says whether the rest can be understood
	devicesStage stage = -1 // the links refer to the devices
)

// settings lists the keys that are also flags, in the order of a saved file.
func (s *Scenario) settings() []setting {
	return slices.Concat(s.policySettings(), s.homeSettings(), s.radioSettings(),
		s.cacheSettings(), s.requestSettings(), s.readingSettings(), s.liveSettings())
}

// fileOnlySettings lists the keys that have no flag.
func (s *Scenario) fileOnlySettings() []setting {
	return append([]setting{
		{name: "format", read: loader.readFormat, stage: formatStage},
		{name: "name", value: value.Name(&s.Name)},
		{name: "notes", read: loader.readNotes},
		{name: "reconstructed", value: value.OnOff(&s.Reconstructed)},
		{name: "events", read: loader.readEvents},
		{name: "link-traces", read: loader.readTraces},
		{name: "origin-listen", value: value.Text(&s.OriginListen)},
	}, s.radioFileSettings()...)
}

func (s *Scenario) homeSettings() []setting {
	return []setting{
		{
			name: "links", value: value.FileList(&s.LinkFiles),
			help:  "read the link rates from `FILE`: a table, a list, or iperf3 results (a folder, or several files with commas)",
			rival: "devices", override: s.useLinkFiles,
			unchecked: true, read: loader.readLinks, save: saver.saveLinks,
		},
		{
			name: "devices", value: s.deviceCount(),
			help:  "generate a household of `N` devices",
			rival: "links", override: s.useGeneratedHome,
			rivalInFile: "a number generates a household, but the file also has links; list the devices' names, or remove one of the two",
			read:        loader.readDevices, stage: devicesStage,
		},
		{
			name: "home-seed", value: value.Optional(&s.HomeSeed, value.Seed(&s.HomeSeed)),
			help: "generate the household from seed `N` instead of --seed",
		},
		{
			name: "link-scale", value: value.Number(&s.LinkScale, 1e-6, 1e6),
			help: "multiply every wireless link by `X`",
		},
		{
			name: "medium", value: value.Choice(&s.Medium, linkmodel.Independent, linkmodel.Shared, linkmodel.Radio),
			help: "`KIND` of wireless links: independent, shared (all take turns on one channel) or radio (those within earshot do)",
		},
		{
			name: "routing", value: value.Choice(&s.Routing, Mesh, AccessPoint),
			help: "`KIND` of routing: mesh (any device relays), or ap (all video crosses one access point)",
		},
		{
			name: "access-point", value: value.Name(&s.AccessPoint),
			help: "the `DEVICE` that --routing ap goes through (default: the gateway)",
		},
		{
			name: "gateway", value: value.Name(&s.Gateway),
			help: "the `DEVICE` with the broadband line (default: the first)",
		},
		{
			name: "broadband", value: value.LineRate(&s.Broadband),
			help: "the broadband rate in `MBPS`; inf is unlimited",
		},
		{
			name: "admission", value: value.Name(&s.Admission),
			help: "the `DEVICE` that admits streams (default: the gateway)",
		},
		{
			name: "sources", value: value.Optional(&s.Sources, value.Choice(&s.Sources, admission.Holders, admission.Quickest)),
			help: "the `RULE` for servers: holders (the origin only if no device has it), or quickest (default: holders; quickest in up)",
		},
		{
			name: "buffer", value: value.Optional(&s.Buffer, value.Duration(&s.Buffer, 0)),
			help: "the `DURATION` of video that must have arrived before playback starts",
		},
		{
			name: "merge", value: value.Optional(&s.Merge, value.Duration(&s.Merge, 0)),
			help: "the gateway merges fetches of one clip that begin within this `DURATION` (default: off)",
		},
		{
			name: "patience", value: value.Optional(&s.Patience, value.Duration(&s.Patience, 0)),
			help: "a viewer gives up rather than wait longer than this `DURATION` for a start (default: 0, which is no limit)",
		},
		{
			name: "ahead", value: value.Optional(&s.Ahead, value.Duration(&s.Ahead, 0)),
			help: "a device fetches this `DURATION` of the likely next viewing beforehand (default: off)",
		},
		{
			name: "ahead-space", value: value.Number(&s.AheadSpace, 0, 1),
			help: "what was fetched ahead takes at most this `SHARE` of a cache",
		},
	}
}

func (s *Scenario) cacheSettings() []setting {
	return []setting{
		{
			name: "cache-ratio", value: value.Number(&s.CacheRatio, 0, 1000),
			help:  "all caches together are `X` times the repository",
			rival: "cache-size", override: s.useCacheRatio, unsaved: s.CacheSize != nil,
		},
		{
			name: "cache-size", value: value.OptionalSize(&s.CacheSize),
			help:  "each device's cache has this `SIZE`, such as 10GB",
			rival: "cache-ratio", override: s.forgetOwnStorage,
			rivalInFile: "give either this or cache-ratio, not both",
		},
		{
			name: "private", value: value.Number(&s.Private, 0, 0.999),
			help:     "the `SHARE` of each device's storage that never holds video",
			override: s.forgetOwnPrivateSpace,
		},
		{
			name: "alpha", value: value.Number(&s.Alpha, 0, 1),
			help: "the elite `SHARE` of each cache",
		},
		{
			name: "elite", value: value.Choice(&s.Elite, local.Names()...),
			help: "the elite space's `ORDERING`: " + strings.Join(local.Names(), ", "),
		},
		{
			name: "popularity", value: value.Optional(&s.Popularity, value.Choice(&s.Popularity, device.ByCount, device.ByCC, device.ByLRLFU)),
			help: "the `SOURCE` of a clip's popularity: count, cc or lrlfu (default: count)",
		},
		{
			name: "availability", value: value.Optional(&s.Availability, value.Number(&s.Availability, 0, 1)),
			help: "the `WEIGHT`, from 0 to 1, that marginal gives to keeping whole clips in the home",
		},
		{
			name: "cold", value: value.OnOff(&s.Cold),
			help: "start with empty caches, as a log without --catalog does unless you give --cold=false",
		},
	}
}

func (s *Scenario) requestSettings() []setting {
	return []setting{
		{
			name: "catalog", value: value.Text(&s.CatalogFile),
			help: "read the clips from `FILE`: clip,mbps,minutes and perhaps next, most popular first",
		},
		{
			name: "clips", value: value.Whole(&s.Clips, 1, media.MaxClips),
			help: "without --catalog, make `N` clips of 30, 60 and 120 minutes",
		},
		{
			name: "bit-rates", value: value.RateList(&s.BitRates),
			help:   "those clips, and those of a log without sizes, take these `RATES` in Mbit/s",
			isList: true,
		},
		{
			name: "block-length", value: value.Duration(&s.BlockLength, 0.001),
			help: "the `DURATION` of a clip's first block",
		},
		{
			name: "block-growth", value: value.Number(&s.BlockGrowth, 1, 100),
			help: "each block is `X` times as long as the one before",
		},
		{
			name: "requests", value: value.Text(&s.RequestFile),
			help: "read the requests from `FILE`: round,device,clip or time,device,clip",
		},
		{
			name: "workload", value: value.Choice(&s.Workload, Zipf, Drift, CatchUp, Seek, People),
			help:     "`KIND` of generated requests: zipf, drift (changing popularity), catch-up (TV), seek (viewers jump into clips) or household (people who follow series)",
			override: s.forgetRequestFile,
		},
		{
			name: "zipf", value: value.Number(&s.Zipf, 0, 10),
			help: "the exponent `X` of the clips' popularity",
		},
		{
			name: "drift-shift", value: value.Whole(&s.DriftShift, 1, media.MaxClips),
			help: "with --workload drift, a clip falls by less than `N` ranks at a time",
		},
		{
			name: "drift-every", value: value.Whole(&s.DriftEvery, 1, math.MaxInt32),
			help: "with --workload drift, the ranks change every `N` requests",
		},
		{
			name: "watch", value: watchValue(&s.Watch),
			help: "the `SHARE` of each clip that is watched: all, a number, uniform or exponential:MEAN",
		},
		{
			name: "rounds", value: value.Whole(&s.Rounds, 1, media.MaxRequests),
			help: "generate `N` requests for each device that watches",
		},
		{
			name: "days", value: value.Optional(&s.Days, value.Whole(&s.Days, 1, MaxDays)),
			help: "--workload household lasts `N` days (default: 365)",
		},
		{
			name: "warm-up", value: value.Optional(&s.WarmUp, value.Whole(&s.WarmUp, 0, media.MaxRequests)),
			help: "leave the first `N` rounds out of the figures",
		},
		{
			name: "seed", value: value.Seed(&s.Seed),
			help: "the seed `N` of all that is drawn at random",
		},
	}
}

// readingSettings settle what a user's files leave open. The saved copies of those files leave nothing open.
func (s *Scenario) readingSettings() []setting {
	return []setting{
		{
			name: "columns", value: value.Text(&s.Columns), unsaved: true,
			help: "name the request file's `COLUMNS`, as in time=ts,device=user,clip=3",
		},
		{
			name: "date-order", value: value.Optional(&s.DateOrder, value.Choice(&s.DateOrder, "dmy", "mdy", "ymd")), unsaved: true,
			help: "the `ORDER` of dates such as 03/04/26: dmy, mdy or ymd",
		},
		{
			name: "decimal", value: value.Optional(&s.Decimal, value.Choice(&s.Decimal, "point", "comma")), unsaved: true,
			help: "the files' decimal `MARK`: point or comma",
		},
		{
			name: "encoding", value: value.Text(&s.Encoding), unsaved: true,
			help: "the files' character `ENCODING`, such as windows-1251",
		},
		{
			name: "link-unit", value: value.RateUnit(&s.LinkUnit), unsaved: true,
			help: "the `UNIT` of the bare rates in a table of links, such as kbit/s",
		},
		{
			name: "symmetric", value: value.Optional(&s.Symmetric, value.OnOff(&s.Symmetric)), unsaved: true,
			help: "a link that the files give in one direction has that rate in both",
		},
	}
}

func (s *Scenario) liveSettings() []setting {
	return []setting{
		{
			name: "live-rounds", value: value.Optional(&s.LiveRounds, value.Whole(&s.LiveRounds, 1, media.MaxRequests)), live: true,
			help: "play `N` rounds on real peers (default: enough for 24 requests, or 3,000 on the virtual clock)",
		},
		{
			name: "live-requests", value: value.Whole(&s.LiveRequests, 1, media.MaxRequests), live: true,
			help: "play the first `N` requests of a request file or a timed workload on real peers",
		},
		{
			name: "speed", value: value.Optional(&s.Speed, value.Number(&s.Speed, 1, 1e6)), live: true,
			help: "make every live duration `K` times shorter (default: to suit the home)",
		},
		{
			name: "derate", value: value.Number(&s.Derate, 0.001, 1000), live: true,
			help: "live links deliver `X` times what admission believes",
		},
		{
			name: "clock", value: value.Choice(&s.Clock, "wall", "virtual"), live: true,
			help: "the `CLOCK` that live peers wait on: wall or virtual",
		},
	}
}

func (s *Scenario) deviceCount() value.Value {
	return value.Optional(&s.Generated, value.Whole(&s.Generated, 1, linkmodel.MaxDevices))
}
