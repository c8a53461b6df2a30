package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/table"
	"homenet/linkmodel"
	"homenet/results"
)

func checkDevices(devices []Device) error {
	var names table.Index
	for i, d := range devices {
		switch {
		case i == linkmodel.MaxDevices:
			return d.at.errorf("there are more than the limit of %d devices", linkmodel.MaxDevices)
		case d.Name == "":
			return d.at.errorf("a device needs a name")
		case names.Has(d.Name):
			return d.at.errorf("two devices are named %s", table.Quote(d.Name))
		case d.Storage != nil && d.Private != nil && *d.Private > *d.Storage:
			return d.at.errorf("the private space of %s is larger than its storage", table.Quote(d.Name))
		}
		names.Add(d.Name)
	}
	return nil
}

// nameDevices puts the listed devices first, in their order and under their names.
func (h *Household) nameDevices() error {
	listed := h.scenario.Devices
	var known table.Index
	numbered := len(listed) == h.given.Len()
	for id, name := range h.given.Names() {
		known.Add(name)
		numbered = numbered && name == strconv.Itoa(id)
	}
	// A table without names takes those of a full list, unless the list uses its numbers.
	numbered = numbered && !slices.ContainsFunc(listed, func(d Device) bool { return d.Address != "" || known.Has(d.Name) })
	var order []int
	for id, d := range listed {
		if !numbered {
			id = known.Find(cmp.Or(d.Address, d.Name))
		}
		if id < 0 {
			return d.at.errorf("the links have no device %s, only %s; if they call it something else, give that as its address",
				table.Quote(cmp.Or(d.Address, d.Name)), table.List(known.Names()))
		}
		if slices.Contains(order, id) {
			return d.at.errorf("two devices stand for %s", table.Quote(h.given.Name(id)))
		}
		order = append(order, id)
		h.names.Add(d.Name)
	}
	for id, name := range known.Names() {
		if slices.Contains(order, id) {
			continue
		}
		if h.names.Has(name) {
			return h.scenario.errorf("devices", "%s is the name of another device in the links", table.Quote(name))
		}
		order = append(order, id)
		h.names.Add(name)
	}
	if h.names.Has(results.OriginName) {
		return h.scenario.errorf("links", "no device may be named %q, which stands for the video server", results.OriginName)
	}
	if others := h.names.Names()[len(listed):]; len(listed) > 0 && len(others) > 0 {
		h.notef("The links also have %s, which the list of devices leaves out; they get the default storage.", table.List(others))
	}
	named := linkmodel.New(h.names.Names())
	for from := range order {
		for to := range order {
			named.Set(from, to, h.given.Rate(order[from], order[to]))
		}
	}
	h.given = named
	return nil
}

// find returns the number of a named device.
func (h *Household) find(name string) (int, error) {
	if id := h.names.Find(name); id >= 0 {
		return id, nil
	}
	for id, d := range h.scenario.Devices {
		if d.Address != "" && strings.EqualFold(d.Address, name) {
			return id, nil
		}
	}
	return 0, fmt.Errorf("the home has no device %s, only %s", table.Quote(name), table.List(h.names.Names()))
}

// role returns the device that a key names, or else the usual one.
func (h *Household) role(key, name string, usual int) (int, error) {
	if name == "" {
		return usual, nil
	}
	id, err := h.find(name)
	if err != nil {
		return 0, h.scenario.errorf(key, "%w", err)
	}
	return id, nil
}
