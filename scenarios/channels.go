package scenarios

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"homenet/internal/table"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
)

// Channel is a linkmodel.Channel whose devices have names. The one named linkmodel.Wired lists the wires.
type Channel struct {
	Name  string
	Pairs []Pair

	at place
}

// Pair is the two ends of a link, in either order.
type Pair struct {
	Devices [2]string

	at place
}

const channelExample = `"wired: [[router, tv], [router, nas]]"`

func (l loader) readChannels(n *yamltree.Node) error {
	if n.Kind != yamltree.Mapping && !n.IsNull() {
		return n.Errorf("channels: write each one's name and pairs of devices, as in %s", channelExample)
	}
	for i, label := range n.Labels {
		channel := Channel{at: placeOf(label)}
		if err := label.Read("channels", value.Name(&channel.Name)); err != nil {
			return err
		}
		if strings.EqualFold(channel.Name, linkmodel.Wired) {
			channel.Name = linkmodel.Wired
		}
		for _, item := range n.Items[i].List() {
			pair, err := readPair(item)
			if err != nil {
				return err
			}
			channel.Pairs = append(channel.Pairs, pair)
		}
		l.Channels = append(l.Channels, channel)
	}
	return nil
}

func readPair(n *yamltree.Node) (Pair, error) {
	pair := Pair{at: placeOf(n)}
	if n.Kind != yamltree.List || len(n.Items) != len(pair.Devices) {
		return pair, n.Errorf("channels: a channel is a list of pairs of devices, each in brackets of its own, as in %s", channelExample)
	}
	for i, end := range n.Items {
		if err := end.Read("channels", value.Name(&pair.Devices[i])); err != nil {
			return pair, err
		}
	}
	return pair, nil
}

// findChannels checks the scenario's channels against its devices and links.
func (h *Household) findChannels() (*linkmodel.Channels, error) {
	if channels := h.scenario.Channels; len(channels) > linkmodel.MaxChannels {
		return nil, channels[linkmodel.MaxChannels].at.errorf("channels: there are more than the limit of %d", linkmodel.MaxChannels)
	}
	var list []linkmodel.Channel
	var names table.Index
	listedIn := map[[2]int]string{}
	for _, named := range h.scenario.Channels {
		if err := named.check(&names); err != nil {
			return nil, err
		}
		channel := linkmodel.Channel{Name: named.Name}
		for _, pair := range named.Pairs {
			ends, err := h.findPair(pair)
			if err != nil {
				return nil, err
			}
			key := [2]int{min(ends[0], ends[1]), max(ends[0], ends[1])}
			if other, listed := listedIn[key]; listed {
				return nil, pair.at.errorf("channels: %s are in %s already; a pair is listed once, for both directions", pair.quote(), table.Quote(other))
			}
			listedIn[key], channel.Pairs = named.Name, append(channel.Pairs, ends)
		}
		list = append(list, channel)
	}
	return linkmodel.NewChannels(list...), nil
}

// check adds the channel's name to those before it.
func (c Channel) check(before *table.Index) error {
	switch {
	case c.Name == "":
		return c.at.errorf("channels: a channel needs a name")
	case before.Has(c.Name):
		return c.at.errorf("channels: two are named %s", table.Quote(c.Name))
	case len(c.Pairs) == 0:
		return c.at.errorf("channels: %s has no pairs of devices; write them as in %s", table.Quote(c.Name), channelExample)
	}
	before.Add(c.Name)
	return nil
}

func (h *Household) findPair(pair Pair) (ends [2]int, err error) {
	for i, name := range pair.Devices {
		if ends[i], err = h.find(name); err != nil {
			return ends, pair.at.errorf("channels: %w", err)
		}
	}
	switch a, b := ends[0], ends[1]; {
	case a == b:
		return ends, pair.at.errorf("channels: %s has no link to itself", table.Quote(pair.Devices[0]))
	case h.given.Rate(a, b) == 0 && h.given.Rate(b, a) == 0:
		return ends, pair.at.errorf("channels: %s have no link; give its rate under links", pair.quote())
	}
	return ends, nil
}

func (p Pair) quote() string { return table.Quote(p.Devices[0]) + " and " + table.Quote(p.Devices[1]) }

// NamedChannels returns the wires and the channels besides the main one, with each device under its own name.
func (h *Household) NamedChannels() (channels []results.Channel) {
	for _, channel := range h.Network.Channels.List() {
		named := results.Channel{Name: channel.Name}
		for _, pair := range channel.Pairs {
			named.Pairs = append(named.Pairs, [2]string{h.given.Name(pair[0]), h.given.Name(pair[1])})
		}
		channels = append(channels, named)
	}
	return channels
}

// saveRadio writes the keys that have no flag.
func (s saver) saveRadio() {
	savedPair := func(pair [2]string) *yaml.Node { return yamltree.RowOf(pair[:], yamltree.Quoted) }
	channels := &yaml.Node{Kind: yamltree.Mapping}
	for _, channel := range s.household.NamedChannels() {
		yamltree.Add(channels, channel.Name, yamltree.RowOf(channel.Pairs, savedPair))
	}
	s.addList("channels", channels)
}
