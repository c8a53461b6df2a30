package wording

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// Setting describes the home in one line.
func (d Digest) Setting() string {
	home := d.Home
	broadband := "unlimited"
	if home.BroadbandMbps.Defined() {
		broadband = (units.Rate(home.BroadbandMbps) * units.Mbps).String()
	}
	medium := "independent links"
	switch d.Medium() {
	case linkmodel.Shared:
		medium = "one shared channel"
	case linkmodel.Radio:
		medium = "one radio channel"
	}
	devices := format.Counted(len(home.Devices), "device")
	if boxes := d.boxes(); len(boxes) > 0 {
		devices += fmt.Sprintf(" (%d with no viewer)", len(boxes))
	}
	if len(home.Channels) > 0 {
		medium += " (besides " + d.otherChannels() + ")"
	}
	return fmt.Sprintf("%s, %s, %s, %s broadband, %s (%v), seed %d",
		devices, d.caches(), medium, broadband, format.Counted(home.Clips, "clip"), home.Repository, home.Seed)
}

// Name is the home's, with a word on its link rates if nobody measured them.
func (d Digest) Name() string {
	switch {
	case d.Home.Reconstructed:
		return d.Home.Name + " (a reconstruction)"
	case d.illustration() != "":
		return d.Home.Name + " (illustrative)"
	}
	return d.Home.Name
}

func (d Digest) caches() string {
	var sizes []units.Bytes
	for _, device := range d.Home.Devices {
		sizes = append(sizes, device.Storage-device.Private)
	}
	if len(sizes) == 0 || slices.Max(sizes) == 0 {
		return "no caches"
	}
	least, most := slices.Min(sizes).String(), slices.Max(sizes).String()
	if least == most {
		return "caches of " + most
	}
	return "caches of " + least + " to " + most
}

// Medium returns how the home's wireless links interfere.
func (d Digest) Medium() linkmodel.Medium { return linkmodel.Medium(d.Home.Medium) }

// IsBroadband also looks at the receiver, since a user may have named a device as the origin is.
func (d Digest) IsBroadband(use results.LinkUse) bool {
	return use.From == results.OriginName && use.To == d.Home.Gateway
}

// Caveats say where the model of this home is furthest from a real one.
func (d Digest) Caveats() []string {
	caveats := []string{d.weakHolder(), d.oneChannel(), d.hiddenSenders(), d.Reconstruction(), d.illustration()}
	return slices.DeleteFunc(caveats, func(s string) bool { return s == "" })
}

// weakHolder returns the summary's note that the origin would have been quicker than some holders, or "".
func (d Digest) weakHolder() string { return d.noteWith("with --sources quickest the origin competes") }

// illustration returns the scenario's note that its rates are made up, or "".
func (d Digest) illustration() string {
	if note := d.noteWith("illustrative"); note != d.Reconstruction() {
		return note
	}
	return ""
}

// noteWith returns the first note that has some words in any letter case, or "".
func (d Digest) noteWith(words string) string {
	for _, note := range d.Notes {
		if strings.Contains(strings.ToLower(note), words) {
			return note
		}
	}
	return ""
}

// oneChannel says what one channel would change in a home of independent links. The
// share of its rate that a link used is the airtime that it would take, so these add up.
func (d Digest) oneChannel() string {
	if d.Medium().OneChannel() {
		return ""
	}
	var airtimes []results.Number
	for _, e := range d.Main().Entries {
		var airtime results.Number
		for _, use := range e.LinkUse {
			if !d.IsBroadband(use) && d.Channel(use.From, use.To) == "" && use.Busy > 0 {
				airtime += use.Busy
			}
		}
		airtimes = append(airtimes, airtime)
	}
	const lead = "Each link here has a channel to itself; on one channel, as in most homes (--medium radio), " +
		"links within earshot take turns, "
	if len(airtimes) == 0 || slices.Max(airtimes) == 0 {
		return lead + "though no video crossed a wireless link in this run."
	}
	effect := "may be longer"
	if slices.Min(airtimes) > 1 {
		effect = "may be far longer"
	}
	if len(airtimes) > 1 {
		effect += " and the ranking may change"
	}
	return fmt.Sprintf("%sand if all did, this run's video would need %s of the airtime, so waits %s.", lead,
		format.Range(airtimes, format.WholePercent), effect)
}

func (d Digest) hiddenSenders() string {
	const mostNamed, mostReceivers = 8, 4
	hidden := d.Home.HiddenSenders
	if len(hidden) == 0 {
		return ""
	}
	var pairs []string
	for _, pair := range hidden[:min(len(hidden), mostNamed)] {
		text := pair.Senders[0] + " and " + pair.Senders[1]
		if len(pair.Receivers) <= mostReceivers {
			text += " (heard by " + format.List(pair.Receivers) + ")"
		}
		pairs = append(pairs, text)
	}
	if more := d.Home.HiddenPairs - len(pairs); more > 0 {
		pairs = append(pairs, "and "+format.Counted(more, "more pair"))
	}
	return fmt.Sprintf("This home has hidden senders, which cannot hear each other and so collide at a device that hears both: %s. "+
		"The radio model is weakest there, and real Wi-Fi may carry much less. "+
		"A colliding link takes %g times its airtime; try others with --collision-cost.",
		strings.Join(pairs, "; "), cmp.Or(d.Home.CollisionCost, linkmodel.CollisionFactor))
}

// someOf lists the first few names, and counts the rest.
func someOf(names []string) string {
	const most = 6
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), format.Count(len(names)-most+1)+" more")
	}
	return format.List(names)
}

// unreachable warns of the devices to which no path leads from the gateway, or is "".
func (d Digest) unreachable() string {
	names := d.DeviceNames()
	gateway := slices.Index(names, d.Home.Gateway)
	if gateway < 0 || d.Check() != nil {
		return ""
	}
	links := linkmodel.New(names)
	for from, rates := range d.Home.LinksMbps {
		for to, rate := range rates {
			if rate > 0 {
				links.Set(from, to, units.Rate(rate)*units.Mbps)
			}
		}
	}
	var cut []string
	for device, reached := range links.Reach(gateway) {
		if !reached {
			cut = append(cut, names[device])
		}
	}
	if len(cut) == 0 {
		return ""
	}
	return fmt.Sprintf("%s cannot be reached from the gateway, %s: %s. A request there fails unless a cache within reach has the clip. "+
		"Links are directed, so give both directions in --links, or --symmetric, or another --gateway.",
		format.Counted(len(cut), "device"), d.Home.Gateway, someOf(cut))
}

// DeviceNames returns the names of the home's devices, in order.
func (d Digest) DeviceNames() []string {
	names := make([]string, len(d.Home.Devices))
	for i, device := range d.Home.Devices {
		names[i] = device.Name
	}
	return names
}

// Reconstruction is the caveat on a matrix that was not measured, or "" if it needs none.
// It is the summary's own note on the matter, if there is one.
func (d Digest) Reconstruction() string {
	if !d.Home.Reconstructed {
		return ""
	}
	return cmp.Or(d.noteWith("reconstruct"), "The link matrix is a reconstruction: the Domical paper does not print its own.")
}

// OtherNotes are the summary's notes, without those that a caveat or a warning repeats.
func (d Digest) OtherNotes() []string {
	caveats := d.Caveats()
	return slices.DeleteFunc(slices.Clone(d.Notes), func(note string) bool {
		return slices.Contains(caveats, note) || strings.HasPrefix(note, "No path leads from the gateway") && d.unreachable() != ""
	})
}

// Guesses returns the notes in which a reader says what it made of a user's file. Those are
// remarks such as "FILE: what was assumed", where any other note is a sentence with a full stop.
func Guesses(notes []string) []string {
	return slices.DeleteFunc(slices.Clone(notes), func(note string) bool { return strings.HasSuffix(note, ".") })
}
