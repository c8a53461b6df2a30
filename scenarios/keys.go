package scenarios

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/scenarios/internal/value"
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
		keys = append(keys, Key{
			Name: s.name, Help: s.help, Default: s.value.Get(), Switch: s.value.IsSwitch, Live: s.live, Choices: s.value.Choices,
		})
	}
	return keys
}

// Set changes one setting as its flag would: it overrides whatever else in the
// scenario decides the same thing, such as a device's own storage. It also
// takes a DeviceKey; set those last, since a flag for the whole home overrides them.
func (s *Scenario) Set(key, text string) error {
	if name, field, ok := DeviceKey(key); ok {
		return s.setDevice(key, name, field, text)
	}
	found, err := s.setting(key)
	if err != nil {
		return &input.Error{Cause: err}
	}
	at := place{source: "--" + key}
	if found.rival != "" && s.given[found.rival].source == "--"+found.rival {
		return at.errorf("give either this or --%s, not both", found.rival)
	}
	if err := found.value.Set(strings.TrimSpace(text)); err != nil {
		return at.errorf("%w", err)
	}
	s.mark(key, at)
	if found.override != nil {
		found.override()
	}
	return nil
}

// Get returns a setting as Set reads it, or "" if it is unknown or not set.
func (s *Scenario) Get(key string) string {
	if name, field, ok := DeviceKey(key); ok {
		return s.getDevice(name, field)
	}
	found, err := s.setting(key)
	if err != nil {
		return ""
	}
	return found.value.Get()
}

// setting returns the row of a key that has a flag.
func (s *Scenario) setting(key string) (setting, error) {
	if row, found := findSetting(s.settings(), key); found {
		return row, nil
	}
	if _, found := findSetting(s.fileOnlySettings(), key); found {
		return setting{}, fmt.Errorf("%s has no flag; only a scenario file can set it", key)
	}
	if strings.HasPrefix(key, "devices.") {
		return setting{}, errors.New("a device's key is devices.NAME.KEY, as in devices.tv.storage")
	}
	return setting{}, s.unknownKey(key)
}

func findSetting(rows []setting, key string) (setting, bool) {
	i := slices.IndexFunc(rows, func(row setting) bool { return row.name == key })
	if i < 0 {
		return setting{}, false
	}
	return rows[i], true
}

// fileSettings lists every key that a file may have.
func (s *Scenario) fileSettings() []setting { return append(s.settings(), s.fileOnlySettings()...) }

func (s *Scenario) unknownKey(key string) error {
	var names []string
	for _, row := range s.fileSettings() {
		names = append(names, row.name)
	}
	return value.Unknown("key", key, names)
}

// check finds fields that a program has set to what Set would refuse.
func (s *Scenario) check() error {
	for _, row := range s.Clone().settings() {
		text := row.value.Get()
		if row.unchecked || text == "" {
			continue
		}
		if err := row.value.Set(text); err != nil {
			return s.errorf(row.name, "%w", err)
		}
	}
	if len(s.BitRates) == 0 {
		return s.errorf("bit-rates", "%w", value.ErrEmpty)
	}
	if s.CacheSize != nil && *s.CacheSize > 1000*units.TB {
		return s.errorf("cache-size", "it must be at most 1000 TB")
	}
	return nil
}
