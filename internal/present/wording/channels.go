package wording

import (
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/linkmodel"
	"homenet/results"
)

// Channel returns the name of the channel between two devices, which is "" for the main one.
func (d Digest) Channel(a, b string) string {
	for _, channel := range d.Home.Channels {
		if slices.Contains(channel.Pairs, [2]string{a, b}) || slices.Contains(channel.Pairs, [2]string{b, a}) {
			return channel.Name
		}
	}
	return ""
}

// IsWireless reports whether a link is neither a wire nor the broadband line.
func (d Digest) IsWireless(use results.LinkUse) bool {
	return !d.IsBroadband(use) && d.Channel(use.From, use.To) != results.WiredChannel
}

// boxes returns the names of the devices that have no viewer.
func (d Digest) boxes() (names []string) {
	for _, device := range d.Home.Devices {
		if device.Box {
			names = append(names, device.Name)
		}
	}
	return names
}

// otherChannels counts the wires, and the channels besides the main one.
func (d Digest) otherChannels() string {
	var parts []string
	channels := len(d.Home.Channels)
	for _, channel := range d.Home.Channels {
		if channel.Name == results.WiredChannel {
			parts, channels = append(parts, format.Counted(len(channel.Pairs), "wire")), channels-1
		}
	}
	if channels > 0 {
		parts = append(parts, format.Counted(channels, "other channel"))
	}
	return format.List(parts)
}

// Layout describes the line, the medium, and any wires, channels and boxes.
func (d Digest) Layout() string {
	line := "an unlimited broadband line"
	if d.Home.BroadbandMbps.Defined() {
		line = fmt.Sprintf("a broadband line of %g Mbit/s", d.Home.BroadbandMbps)
	}
	sentences := []string{fmt.Sprintf("The origin reaches device %s, the gateway, over %s.", d.Home.Gateway, line)}
	sharing := "The devices"
	for _, channel := range d.Home.Channels {
		sentences, sharing = append(sentences, channelSentence(channel)), "The other links"
	}
	switch d.Medium() {
	case linkmodel.Shared:
		sentences = append(sentences, sharing+" share one channel: all the links on it take turns, so only one sends at a time.")
	case linkmodel.Radio:
		sentences = append(sentences, sharing+" share one radio channel: links within earshot of each other take turns, "+
			"and links further apart can send at once.")
	default:
		sentences = append(sentences, "The wireless links are independent: each can carry its full rate while the others do.")
	}
	if boxes := d.boxes(); len(boxes) > 0 {
		sentences = append(sentences, fmt.Sprintf("Nobody watches on %s; such a box is offered the video that it relays.", someOf(boxes)))
	}
	return strings.Join(sentences, " ")
}

func channelSentence(channel results.Channel) string {
	pairs := make([]string, len(channel.Pairs))
	for i, pair := range channel.Pairs {
		pairs[i] = pair[0] + " ↔ " + pair[1]
	}
	if channel.Name == results.WiredChannel {
		return fmt.Sprintf("Wired, and so taking no airtime: %s.", someOf(pairs))
	}
	return fmt.Sprintf("On the channel “%s”: %s.", channel.Name, someOf(pairs))
}

// WirelessShare returns the share of a policy's waiting that the wireless links caused together.
func (d Digest) WirelessShare(e Entry) (share results.Number) {
	for _, use := range e.LinkUse {
		if d.IsWireless(use) && use.WaitShare > 0 {
			share += use.WaitShare
		}
	}
	return share
}

// Airtime says that links which take turns caused most of the waiting, if under some policy they did. Otherwise it is "".
func (d Digest) Airtime() string {
	if !d.Medium().OneChannel() {
		return ""
	}
	var shares []results.Number
	var policies []string
	for _, e := range d.Main().Entries {
		if share := d.WirelessShare(e); share > 0.5 {
			shares, policies = append(shares, share), append(policies, e.Name)
		}
	}
	if len(shares) == 0 {
		return ""
	}
	under := ""
	if len(policies) < len(d.Main().Entries) {
		under = " under " + someOf(policies)
	}
	return fmt.Sprintf("The bottleneck%s is airtime, not the broadband line: wireless links that take turns caused %s of the waiting.",
		under, format.Range(shares, format.WholePercent))
}
