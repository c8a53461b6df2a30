package linkmodel

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// survey gathers measurements from any number of files.
type survey struct {
	options ReadOptions
	opened  map[string]bool
	devices table.Index
	samples map[[2]int][]units.Rate
	offered map[[2]int][]units.Rate // from UDP tests, used only for want of better
	tests   map[string]bool         // iperf3 measurements already counted
	count   int
	iperf   bool // some file or folder was iperf3's

	notes, failures []string
	unlisted        int // failures beyond those kept
}

// maxSamples allows 15 repeats of every link of the largest home.
const maxSamples = 1_000_000

// maxFailures bounds the work on a file of rubbish.
const maxFailures = 100_000

var errTooMany = errors.New("more than the limit")

func newSurvey(options ReadOptions) *survey {
	return &survey{
		options: options,
		opened:  map[string]bool{}, tests: map[string]bool{},
		samples: map[[2]int][]units.Rate{}, offered: map[[2]int][]units.Rate{},
	}
}

// fail records a test or a file that gave no measurement.
func (s *survey) fail(format string, args ...any) {
	if len(s.failures) < 50 {
		s.failures = append(s.failures, fmt.Sprintf(format, args...))
	} else {
		s.unlisted++
	}
}

// device returns a device's number, and adds the device if it is new.
func (s *survey) device(name string) (int, error) {
	if device := s.devices.Find(name); device >= 0 {
		return device, nil
	}
	return s.newDevice(name)
}

func (s *survey) newDevice(name string) (int, error) {
	if len(s.devices.Names()) == MaxDevices {
		return 0, fmt.Errorf("%s makes %w of %d devices", table.Quote(name), errTooMany, MaxDevices)
	}
	return s.devices.Add(name), nil
}

// add records a measurement between two named devices.
func (s *survey) add(into map[[2]int][]units.Rate, from, to string, rate units.Rate) error {
	sender, err := s.device(from)
	if err != nil {
		return err
	}
	receiver, err := s.device(to)
	if err != nil {
		return err
	}
	if s.count++; s.count > maxSamples {
		return fmt.Errorf("there are %w of %d measurements", errTooMany, maxSamples)
	}
	if link := [2]int{sender, receiver}; sender != receiver {
		into[link] = append(into[link], rate)
	}
	return nil
}

func (s *survey) matrix(source string) (*Matrix, []string, error) {
	if s.unlisted > 0 {
		s.failures = append(s.failures, fmt.Sprintf("%d more tests or files were left out", s.unlisted))
	}
	if len(s.devices.Names()) == 0 {
		if !s.iperf {
			return nil, nil, input.Errorf(source, 0, "there are no links")
		}
		return nil, nil, input.Errorf(source, 0, "%s", strings.Join(append([]string{"there is no usable iperf3 test"}, s.failures...), "\n  "))
	}
	m, notes := New(s.devices.Names()), slices.Concat(s.failures, s.notes)
	var repeated, udp, outranked, missing, oneWay []string
	for i := range m.rates {
		link := [2]int{i / m.Len(), i % m.Len()}
		name, samples := m.Name(link[0])+" → "+m.Name(link[1]), s.samples[link]
		switch offered := s.offered[link]; {
		case link[0] == link[1]:
		case samples != nil && offered != nil:
			outranked = append(outranked, name)
		case offered != nil:
			samples, udp = offered, append(udp, name)
		case samples == nil && s.iperf:
			missing = append(missing, name)
		case samples == nil && s.samples[[2]int{link[1], link[0]}] != nil:
			oneWay = append(oneWay, name)
		}
		if len(samples) > 1 {
			repeated = append(repeated, fmt.Sprintf("%s (%d)", name, len(samples)))
		}
		if n := len(samples); n > 0 {
			slices.Sort(samples)
			m.rates[i] = (samples[(n-1)/2] + samples[n/2]) / 2
		}
	}
	if len(repeated) > 4 { // repeating every test is good practice, and needs no long note
		repeated = []string{fmt.Sprintf("%d links", len(repeated))}
	}
	for _, note := range []struct {
		text  string
		links []string
	}{
		{"links with repeated measurements get the median", repeated},
		{"a UDP test shows only the rate that was offered, so these links may be faster; measure them with TCP", udp},
		{"UDP tests are left out where there is also a TCP test", outranked},
		{"not measured, so taken as no link", missing},
		{"only the opposite direction is listed, so taken as no link", oneWay},
	} {
		if note.links != nil {
			notes = append(notes, note.text+": "+table.List(note.links))
		}
	}
	return m, notes, nil
}
