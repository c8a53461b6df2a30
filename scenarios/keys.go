package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"homenet/admission"
	"homenet/device"
	"homenet/device/local"
	"homenet/internal/input"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

// Key describes a setting that is both a flag and a key of a scenario file.
type Key struct {
	Name    string
	Help    string // the word in backquotes stands for the value
	Default string // empty if there is none to show
	Switch  bool   // it needs no value on the command line
	Live    bool   // only the emulator reads it
	Choices []string
}

// Keys lists the settings that Set knows.
func Keys() []Key {
	var keys []Key
	for _, s := range Default().settings() {
		s.Default = s.get()
		keys = append(keys, s.Key)
	}
	return keys
}

// Set changes one setting as its flag would: it overrides whatever else in the
// scenario decides the same thing, such as a device's own storage.
func (s *Scenario) Set(key, text string) error {
	found, err := s.setting(key)
	if err != nil {
		return &input.Error{Cause: err}
	}
	at := place{source: "--" + key}
	if rival := rivals[key]; s.given[rival].source == "--"+rival {
		return at.errorf("give either this or --%s, not both", rival)
	}
	if err := found.set(strings.TrimSpace(text)); err != nil {
		return at.errorf("%w", err)
	}
	s.mark(key, at)
	s.override(key)
	return nil
}

// Get returns a setting as Set reads it, or "" if it is unknown or not set.
func (s *Scenario) Get(key string) string {
	found, err := s.setting(key)
	if err != nil {
		return ""
	}
	return found.get()
}

// rivals are the pairs of keys that decide the same thing.
var rivals = map[string]string{
	"cache-ratio": "cache-size", "cache-size": "cache-ratio",
	"links": "devices", "devices": "links",
}

func (s *Scenario) override(key string) {
	switch key {
	case "links":
		s.Name, s.Notes, s.Generated, s.Matrix, s.Reconstructed = "", nil, 0, nil, false
	case "devices":
		s.Name, s.Notes, s.LinkFiles, s.Matrix, s.Reconstructed, s.Devices = "", nil, nil, nil, false, nil
	case "workload":
		s.RequestFile = ""
	case "cache-ratio":
		s.CacheSize = nil
	}
	for i := range s.Devices {
		switch key {
		case "cache-ratio", "cache-size":
			s.Devices[i].Storage = nil
		case "private":
			s.Devices[i].Private = nil
		}
	}
}

type setting struct {
	Key
	value
}

func (s *Scenario) setting(key string) (setting, error) {
	var names []string
	for _, found := range s.settings() {
		if found.Name == key {
			return found, nil
		}
		names = append(names, found.Name)
	}
	if slices.Contains(fileOnlyKeys, key) {
		return setting{}, fmt.Errorf("%s has no flag; only a scenario file can set it", key)
	}
	return setting{}, unknown("key", key, append(names, fileOnlyKeys...))
}

// settings binds each key to its field, in the order of a saved file.
func (s *Scenario) settings() []setting {
	var all []setting
	add := func(name string, v value, help string) {
		all = append(all, setting{Key{Name: name, Help: help, Choices: v.choices, Switch: v.isSwitch}, v})
	}
	add("policy", policyList(&s.Policies), "compare these `POLICIES`, or all: "+strings.Join(policies.Names(), ", "))

	add("links", fileList(&s.LinkFiles), "read the link rates from `FILE`: a table, a list, or iperf3 results (a folder, or several files with commas)")
	add("devices", optional(&s.Generated, whole(&s.Generated, 1, linkmodel.MaxDevices)), "generate a household of `N` devices")
	add("home-seed", optional(&s.HomeSeed, seed(&s.HomeSeed)), "generate the household from seed `N` instead of --seed")
	add("link-scale", number(&s.LinkScale, 1e-6, 1e6), "multiply every wireless link by `X`")
	add("medium", choice(&s.Medium, linkmodel.Independent, linkmodel.Shared, linkmodel.Radio), "`KIND` of wireless links: independent, shared (all take turns on one channel) or radio (those within earshot do)")
	add("routing", choice(&s.Routing, Mesh, AccessPoint), "`KIND` of routing: mesh (any device relays), or ap (all video crosses one access point)")
	add("access-point", name(&s.AccessPoint), "the `DEVICE` that --routing ap goes through (default: the gateway)")
	add("gateway", name(&s.Gateway), "the `DEVICE` with the broadband line (default: the first)")
	add("broadband", lineRate(&s.Broadband), "the broadband rate in `MBPS`; inf is unlimited")
	add("admission", name(&s.Admission), "the `DEVICE` that admits streams (default: the gateway)")
	add("sources", optional(&s.Sources, choice(&s.Sources, admission.Holders, admission.Quickest)), "the `RULE` for servers: holders (the origin only if no device has it), or quickest (default: holders; quickest in up)")
	add("buffer", optional(&s.Buffer, duration(&s.Buffer, 0)), "the `DURATION` of video that must have arrived before playback starts")
	add("merge", optional(&s.Merge, duration(&s.Merge, 0)), "the gateway merges fetches of one clip that begin within this `DURATION` (default: off)")

	add("cache-ratio", number(&s.CacheRatio, 0, 1000), "all caches together are `X` times the repository")
	add("cache-size", size(&s.CacheSize), "each device's cache has this `SIZE`, such as 10GB")
	add("private", number(&s.Private, 0, 0.999), "the `SHARE` of each device's storage that never holds video")
	add("alpha", number(&s.Alpha, 0, 1), "the elite `SHARE` of each cache")
	add("elite", choice(&s.Elite, local.Names()...), "the elite space's `ORDERING`: "+strings.Join(local.Names(), ", "))
	add("popularity", optional(&s.Popularity, choice(&s.Popularity, device.ByCount, device.ByCC, device.ByLRLFU)), "the `SOURCE` of a clip's popularity: count, cc or lrlfu (default: count)")
	add("availability", optional(&s.Availability, number(&s.Availability, 0, 1)), "the `WEIGHT`, from 0 to 1, that marginal gives to keeping whole clips in the home")
	add("cold", onOff(&s.Cold), "start with empty caches")

	add("catalog", text(&s.CatalogFile), "read the clips from `FILE`: clip,mbps,minutes, most popular first")
	add("clips", whole(&s.Clips, 1, media.MaxClips), "without --catalog, make `N` clips of 30, 60 and 120 minutes")
	add("bit-rates", rateList(&s.BitRates), "those clips take these `RATES` in turn, in Mbit/s")
	add("block-length", duration(&s.BlockLength, 0.001), "the `DURATION` of a clip's first block")
	add("block-growth", number(&s.BlockGrowth, 1, 100), "each block is `X` times as long as the one before")
	add("requests", text(&s.RequestFile), "read the requests from `FILE`: round,device,clip or time,device,clip")
	add("workload", choice(&s.Workload, Zipf, Drift, CatchUp, Seek),
		"`KIND` of generated requests: zipf, drift (changing popularity), catch-up (TV) or seek (viewers jump into clips)")
	add("zipf", number(&s.Zipf, 0, 10), "the exponent `X` of the clips' popularity")
	add("drift-shift", whole(&s.DriftShift, 1, media.MaxClips), "with --workload drift, a clip falls by less than `N` ranks at a time")
	add("drift-every", whole(&s.DriftEvery, 1, math.MaxInt32), "with --workload drift, the ranks change every `N` requests")
	add("watch", watch(&s.Watch), "the `SHARE` of each clip that is watched: all, a number, uniform or exponential:MEAN")
	add("rounds", whole(&s.Rounds, 1, media.MaxRequests), "generate `N` requests for each device")
	add("warm-up", optional(&s.WarmUp, whole(&s.WarmUp, 0, media.MaxRequests)), "leave the first `N` rounds out of the figures")
	add("seed", seed(&s.Seed), "the seed `N` of all that is drawn at random")

	add("columns", text(&s.Columns), "name the request file's `COLUMNS`, as in time=ts,device=user,clip=3")
	add("date-order", optional(&s.DateOrder, choice(&s.DateOrder, "dmy", "mdy", "ymd")), "the `ORDER` of dates such as 03/04/26: dmy, mdy or ymd")
	add("decimal", optional(&s.Decimal, choice(&s.Decimal, "point", "comma")), "the files' decimal `MARK`: point or comma")
	add("encoding", text(&s.Encoding), "the files' character `ENCODING`, such as windows-1251")
	add("link-unit", rateUnit(&s.LinkUnit), "the `UNIT` of the bare rates in a table of links, such as kbit/s")
	add("symmetric", optional(&s.Symmetric, onOff(&s.Symmetric)), "a link that the files give in one direction has that rate in both")

	firstLive := len(all)
	add("live-rounds", optional(&s.LiveRounds, whole(&s.LiveRounds, 1, media.MaxRequests)), "play `N` rounds on real peers (default: enough for 24 requests, or 3,000 on the virtual clock)")
	add("live-requests", whole(&s.LiveRequests, 1, media.MaxRequests), "play the first `N` requests of a request file on real peers")
	add("speed", optional(&s.Speed, number(&s.Speed, 1, 1e6)), "make every live duration `K` times shorter (default: to suit the home)")
	add("derate", number(&s.Derate, 0.001, 1000), "live links deliver `X` times what admission believes")
	add("clock", choice(&s.Clock, "wall", "virtual"), "the `CLOCK` that live peers wait on: wall or virtual")
	for i := firstLive; i < len(all); i++ {
		all[i].Live = true
	}
	return all
}

// check finds fields that a program has set to what Set would refuse.
func (s *Scenario) check() error {
	for _, found := range s.Clone().settings() {
		// A program may give file names with commas, and policies of its own.
		if found.Name == "policy" || found.Name == "links" || found.get() == "" {
			continue
		}
		if err := found.set(found.get()); err != nil {
			return s.errorf(found.Name, "%w", err)
		}
	}
	if len(s.BitRates) == 0 {
		return s.errorf("bit-rates", "%w", errEmpty)
	}
	if s.CacheSize != nil && *s.CacheSize > 1000*units.TB {
		return s.errorf("cache-size", "it must be at most 1000 TB")
	}
	return nil
}

func policyList(list *[]string) value {
	return value{
		choices: append(policies.Names(), "all"),
		get:     func() string { return strings.Join(*list, ",") },
		set: func(text string) error {
			var names []string
			for name := range strings.SplitSeq(strings.ToLower(text), ",") {
				switch name = strings.TrimSpace(name); {
				case name == "all":
					for _, name := range policies.Names() {
						if !slices.Contains(names, name) {
							names = append(names, name)
						}
					}
				case slices.Contains(names, name):
					return fmt.Errorf("%s is listed twice", name)
				default:
					if _, err := policies.ByName(name); err != nil {
						return err
					}
					names = append(names, name)
				}
			}
			*list = names
			return nil
		},
	}
}
