package linkmodel

import (
	"encoding/json"
	"fmt"
	"slices"
)

// Wired is the name of the Channel whose pairs are joined by wires.
const Wired = "wired"

// MaxChannels is the most channels that a home may have besides the main one.
const MaxChannels = 64

// Channel is some pairs of devices whose links, both ways, are off the main channel.
// The medium applies among them alone. If its name is Wired, they are wires instead:
// each direction of each carries its full rate, whatever the medium.
type Channel struct {
	Name  string
	Pairs [][2]int
}

// Channels says which links of a home are off the main channel. It never
// changes once made. A nil one leaves every link on the main channel.
type Channels struct {
	list    []Channel
	devices int   // up to the last that is in a pair
	numbers []int // by sender, then receiver
}

// The channels are numbered: the main one, and then those of the list in its order.
const mainChannel = 0

// NewChannels returns nil if it is given none. A pair that is listed twice is on the later channel.
func NewChannels(list ...Channel) *Channels {
	if len(list) == 0 {
		return nil
	}
	devices := 0
	for _, channel := range list {
		for _, pair := range channel.Pairs {
			devices = max(devices, pair[0]+1, pair[1]+1)
		}
	}
	c := &Channels{list: cloneChannels(list), devices: devices, numbers: make([]int, devices*devices)}
	for i, channel := range list {
		for _, pair := range channel.Pairs {
			c.numbers[pair[0]*devices+pair[1]] = mainChannel + 1 + i
			c.numbers[pair[1]*devices+pair[0]] = mainChannel + 1 + i
		}
	}
	return c
}

func cloneChannels(list []Channel) (clone []Channel) {
	for _, channel := range list {
		clone = append(clone, Channel{Name: channel.Name, Pairs: slices.Clone(channel.Pairs)})
	}
	return clone
}

// List returns a copy of the list that the channels were made from.
func (c *Channels) List() []Channel {
	if c == nil {
		return nil
	}
	return cloneChannels(c.list)
}

// MarshalJSON writes the list.
func (c *Channels) MarshalJSON() ([]byte, error) { return json.Marshal(c.List()) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (c *Channels) UnmarshalJSON(data []byte) error {
	var list []Channel
	if err := json.Unmarshal(data, &list); err != nil {
		return err
	}
	if len(list) > MaxChannels {
		return fmt.Errorf("there are more than the limit of %d channels", MaxChannels)
	}
	for _, channel := range list {
		for _, pair := range channel.Pairs {
			if min(pair[0], pair[1]) < 0 || max(pair[0], pair[1]) >= MaxDevices {
				return fmt.Errorf("channel %q: %v is not a pair of devices", channel.Name, pair)
			}
		}
	}
	*c = Channels{}
	if len(list) > 0 {
		*c = *NewChannels(list...)
	}
	return nil
}

// count includes the main channel.
func (c *Channels) count() int {
	if c == nil {
		return 1
	}
	return 1 + len(c.list)
}

func (c *Channels) number(from, to int) int {
	if c == nil || from >= c.devices || to >= c.devices {
		return mainChannel
	}
	return c.numbers[from*c.devices+to]
}

func (c *Channels) isWired(number int) bool {
	return number != mainChannel && c.list[number-1].Name == Wired
}

func (c *Channels) wires(from, to int) bool { return c.isWired(c.number(from, to)) }

// Wireless reports whether a link is on the air: it is neither the broadband line nor a wire.
func (n Network) Wireless(from, to int) bool { return from != Origin && !n.Channels.wires(from, to) }

// Scaled returns a copy with every wireless link multiplied by factor.
func (n Network) Scaled(factor float64) Network {
	scaled := n.Links.Scaled(factor)
	for from := range scaled.Len() {
		for to := range scaled.Len() {
			if !n.Wireless(from, to) {
				scaled.Set(from, to, n.Links.Rate(from, to))
			}
		}
	}
	n.Links = scaled
	return n
}

// earshotOn returns for each device those that it hears on one channel, itself included.
func (n Network) earshotOn(channel int) []bitset {
	if n.Channels == nil {
		return n.Links.earshot()
	}
	return n.Links.Among(func(from, to int) bool { return n.Channels.number(from, to) == channel }).earshot()
}
