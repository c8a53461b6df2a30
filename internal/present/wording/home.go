package wording

import (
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
	return fmt.Sprintf("%s, %s, %s, %s broadband, %s (%v), seed %d",
		format.Counted(len(home.Devices), "device"), d.caches(), medium, broadband, format.Counted(home.Clips, "clip"), home.Repository, home.Seed)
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
	caveats := []string{d.weakHolder(), d.oneChannel(), d.hiddenSenders(), d.Reconstruction()}
	return slices.DeleteFunc(caveats, func(s string) bool { return s == "" })
}

// weakHolder returns the summary's note that the origin would have been quicker than some holders, or "".
func (d Digest) weakHolder() string {
	for _, note := range d.Notes {
		if strings.Contains(note, "--sources quickest") {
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
			if !d.IsBroadband(use) && use.Busy > 0 {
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
	least, most := format.WholePercent(slices.Min(airtimes)), format.WholePercent(slices.Max(airtimes))
	if least != most {
		most = least + " to " + most
	}
	effect := "may be longer"
	if slices.Min(airtimes) > 1 {
		effect = "may be far longer"
	}
	if len(airtimes) > 1 {
		effect += " and the ranking may change"
	}
	return fmt.Sprintf("%sand if all did, this run's video would need %s of the airtime, so waits %s.", lead, most, effect)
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
		"The radio model is weakest there, and real Wi-Fi may carry much less.", strings.Join(pairs, "; "))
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
	for _, note := range d.Notes {
		if strings.Contains(strings.ToLower(note), "reconstruct") {
			return note
		}
	}
	return "The link matrix is a reconstruction: the Domical paper does not print its own."
}

// OtherNotes are the summary's notes, without those that a caveat or a warning repeats.
func (d Digest) OtherNotes() []string {
	caveats := d.Caveats()
	return slices.DeleteFunc(slices.Clone(d.Notes), func(note string) bool {
		return slices.Contains(caveats, note) || strings.HasPrefix(note, "No path leads from the gateway") && d.unreachable() != ""
	})
}
