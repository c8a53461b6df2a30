package media

import (
	"slices"
	"strconv"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// placeViewers puts each request on one of the home's devices.
func (f *requestFile) placeViewers() error {
	devices, seed := f.options.Devices, f.options.Seed
	if len(devices) == 0 {
		return nil
	}
	watchers := f.watchers()
	if len(watchers) == 0 {
		return input.Errorf(f.path, 0, "no device of the home watches")
	}
	if !f.viewer.Found() {
		f.deal = true
		for i := range f.requests {
			f.requests[i].Device = watchers[draw(seed, "device", strconv.Itoa(i))%uint64(len(watchers))]
		}
		f.rows.Notef("the file names no viewers, so each request goes to a device drawn at random with seed %d", seed)
		return nil
	}
	places, strangers := find(f.viewers.names, devices)
	if len(strangers) > 0 && f.meansDevices(places, len(strangers)) {
		first := strangers[0]
		return input.Errorf(f.path, int(f.viewers.lines[first]),
			"%s is not one of the home's devices (%s); correct it, or give --columns viewer=HEADING to deal all viewers out to the devices",
			table.Quote(f.viewers.names[first]), table.List(devices))
	}
	if len(strangers) > 0 || f.deal {
		places, f.deal = f.viewers.shuffled(seed, "viewer"), true
		for i := range places {
			places[i] = watchers[int(places[i])%len(watchers)]
		}
		f.rows.Notef("the %d viewers are not the home's devices: they are shuffled with seed %d and dealt out to the %d devices in turn, and each stays on its device.",
			len(places), seed, len(watchers))
		if a, b, found := differInCase(f.viewers.names); found {
			f.rows.Notef("%s and %s differ only in letter case, and are two viewers", table.Quote(a), table.Quote(b))
		}
	}
	for id, place := range places {
		if !slices.Contains(watchers, place) {
			return input.Errorf(f.path, int(f.viewers.lines[id]), "%s does not watch (the scenario says watches: false), so it makes no request",
				table.Quote(f.viewers.names[id]))
		}
	}
	for i := range f.requests {
		f.requests[i].Device = places[f.requests[i].Device]
	}
	return nil
}

// watchers returns the devices that are no boxes.
func (f *requestFile) watchers() (ids []int32) {
	for id := range f.options.Devices {
		if id >= len(f.options.Boxes) || !f.options.Boxes[id] {
			ids = append(ids, int32(id))
		}
	}
	return ids
}

// meansDevices reports whether the viewers that are not devices look like slips.
func (f *requestFile) meansDevices(places []int32, strangers int) bool {
	// User 3 is device 3 only by chance, and so is device 3 of a larger home.
	largerHome := !f.round.Found() && len(places) > len(f.options.Devices)+1
	known, byNumber := 0, f.viewer.Is(deviceHeadings) && !largerHome
	for id, place := range places {
		if place >= 0 && (byNumber || !table.Numeric(f.viewers.names[id])) {
			known++
		}
	}
	ourFormat := f.round.Found() && f.viewer.Is(deviceHeadings) && len(places) <= len(f.options.Devices)
	return !f.deal && (known >= strangers || ourFormat)
}

// placeClips settles the catalogue, and numbers each request's clip by it.
func (f *requestFile) placeClips() error {
	f.catalogue, f.clips.ids = f.options.Clips, nil
	if f.catalogue == nil && f.round.Found() && f.measures.found() == 0 && !f.doubted && !slices.ContainsFunc(f.clips.names, notPaperClip) {
		f.catalogue = PaperClips(PaperClipCount)
		f.rows.Notef("the clips are numbers from 0 to %d, so they are the Domical study's, by popularity rank", PaperClipCount-1)
	}
	place := f.placeInCatalogue
	if f.catalogue == nil {
		place = f.makeCatalogue
	}
	places, err := place()
	if err != nil {
		return err
	}
	for i := range f.requests {
		f.requests[i].Clip = ClipID(places[f.requests[i].Clip])
	}
	f.linkEpisodes(places)
	return nil
}

// PaperClipCount is how many clips the Domical study has.
const PaperClipCount = 864

func notPaperClip(name string) bool {
	rank, err := strconv.Atoi(name)
	return err != nil || rank < 0 || rank >= PaperClipCount || strconv.Itoa(rank) != name
}

func (f *requestFile) placeInCatalogue() ([]int32, error) {
	listed := Listed(f.catalogue)
	names := make([]string, len(listed))
	for i, clip := range listed {
		names[i] = clip.Name
	}
	places, strangers := find(f.clips.names, names)
	if len(strangers) > 0 {
		return nil, input.Errorf(f.path, int(f.clips.lines[strangers[0]]), "the clip %s is not in the catalogue (%s)",
			table.Quote(f.clips.names[strangers[0]]), table.List(names))
	}
	return places, nil
}

// makeCatalogue shuffles the file's clips. Caches start full in catalogue
// order, so an order by popularity or by first request would foretell the trace.
func (f *requestFile) makeCatalogue() ([]int32, error) {
	seed, rates := f.options.Seed, f.options.Rates
	if len(rates) == 0 {
		rates = paperRates()
	}
	clips, err := f.clips.clips(f.path, seed, rates)
	if err != nil {
		return nil, err
	}
	places, drawn, rateOnly := f.clips.shuffled(seed, "order"), 0, 0
	f.catalogue, f.ownCatalog = clips, true
	moves := slices.Clone(places) // in place, as there may be a million
	for id := range clips {
		for to := moves[id]; int(to) != id; to = moves[id] {
			clips[id], clips[to], moves[id], moves[to] = clips[to], clips[id], moves[to], to
		}
		if known := f.clips.measuresOf(id); !known.complete() {
			drawn++
			f.drewRates = f.drewRates || known.values[rateOf] == 0
			if known.values[lengthOf] > 0 {
				rateOnly++
			}
		}
	}
	kinds := listRates(rates) + " and 30, 60 or 120 minutes, drawn with seed"
	switch {
	case f.measures.found() == 0 && !f.played.Found():
		f.rows.Notef("the file gives no sizes, so each clip gets %s %d; --catalog gives the true ones", kinds, seed)
	case drawn > 0 && drawn == rateOnly:
		f.rows.Notef("the file gives no rate for %d of the %d clips, so each gets %s, drawn with seed %d; --bit-rates gives others",
			drawn, len(clips), listRates(rates), seed)
	case drawn > 0:
		f.rows.Notef("%d of the %d clips lack two of rate, length and size; what is missing is taken from %s %d; --catalog gives the true ones",
			drawn, len(clips), kinds, seed)
	}
	if f.options.Devices != nil {
		f.rows.Notef("the catalogue is the %d requested clips, shuffled with seed %d, so caches that start full know nothing of popularity.", len(clips), seed)
	}
	if a, b, found := differInCase(f.clips.names); found {
		f.rows.Notef("%s and %s differ only in letter case, and are two clips; a catalogue would make them one", table.Quote(a), table.Quote(b))
	}
	return places, nil
}

// listRates writes "2 or 4 Mbit/s".
func listRates(rates []units.Rate) string {
	var numbers []string
	for _, rate := range rates {
		numbers = append(numbers, table.Number(rate.Mbps()))
	}
	return strings.Join(numbers, " or ") + " Mbit/s"
}

// differInCase looks among the first names for a pair that may be one.
func differInCase(names []string) (a, b string, found bool) {
	seen := map[string]string{}
	for _, name := range names[:min(len(names), 100_000)] {
		if other, ok := seen[strings.ToLower(name)]; ok {
			return other, name, true
		}
		seen[strings.ToLower(name)] = name
	}
	return "", "", false
}

// find returns the position of each name among the known ones, and which names have none.
func find(names, known []string) (places []int32, strangers []int) {
	var index table.Index
	for _, name := range known {
		index.Add(name)
	}
	places = make([]int32, len(names))
	for i, name := range names {
		if places[i] = int32(index.Find(name)); places[i] < 0 {
			strangers = append(strangers, i)
		}
	}
	return places, strangers
}
