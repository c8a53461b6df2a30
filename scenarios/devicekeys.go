package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"homenet/internal/table"
	"homenet/scenarios/internal/value"
)

// DeviceKey splits a key of one device, as in devices.tv.storage. The name may have dots in it.
func DeviceKey(key string) (name, field string, ok bool) {
	rest, ok := strings.CutPrefix(key, "devices.")
	dot := strings.LastIndex(rest, ".")
	if !ok || dot <= 0 {
		return "", "", false
	}
	return rest[:dot], rest[dot+1:], true
}

// field returns one of the keys that say what a device is, and not what it is called or where it listens.
func (d *Device) field(key string) (value.Value, error) {
	var keys []string
	for _, field := range d.fields() {
		if slices.Contains([]string{"name", "address", "listen"}, field.Key) {
			continue
		}
		if field.Key == key {
			return field.Value, nil
		}
		keys = append(keys, field.Key)
	}
	return value.Value{}, fmt.Errorf("%s cannot be set for a device here; choose from %s", table.Quote(key), strings.Join(keys, ", "))
}

// setDevice is Set for a key of one device.
func (s *Scenario) setDevice(key, name, field, text string) error {
	at := place{source: key}
	if s.listed(name) < 0 {
		if err := s.listEveryDevice(name, at); err != nil {
			return err
		}
	}
	d := &s.Devices[s.listed(name)]
	setting, err := d.field(field)
	if err == nil {
		err = setting.Set(strings.TrimSpace(text))
	}
	if err != nil {
		return at.errorf("%w", err)
	}
	d.at = at
	return nil
}

// getDevice is Get for a key of one device.
func (s *Scenario) getDevice(name, field string) string {
	id := s.listed(name)
	if id < 0 {
		return ""
	}
	setting, err := s.Devices[id].field(field)
	if err != nil {
		return ""
	}
	return setting.Get()
}

// listed returns a device's place in the scenario's list, or -1.
func (s *Scenario) listed(name string) int {
	var names table.Index
	for _, d := range s.Devices {
		names.Add(d.Name)
	}
	return names.Find(name)
}

// listEveryDevice adds the devices that only the links have, one of which must have the name.
// To list that one alone would put it first, and so make it the gateway.
func (s *Scenario) listEveryDevice(name string, at place) error {
	home, err := s.Clone().Household()
	if err != nil {
		return err
	}
	if home.names.Find(name) < 0 {
		return at.errorf("the home has no device %s, only %s", table.Quote(name), table.List(home.names.Names()))
	}
	for _, other := range home.names.Names()[len(s.Devices):] {
		s.Devices = append(s.Devices, Device{Name: other, at: at})
	}
	return nil
}
