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
	samples map[[2]int]*[grades][]units.Rate
	// additions fill in the devices and samples, in the files' order, once all are read.
	additions []func() error
	log       iperfLog
	formats   []string
	count     int
	iperf     bool // some file or folder was iperf3's

	notes, failures []string
	unlisted        int // failures beyond those kept
}

// grade says how far a sample can be trusted. A link goes by the best that it has.
type grade int

const (
	measured   grade = iota
	capped           // a TCP test that reached the rate it was limited to
	offered          // a UDP test
	unmeasured       // a cell such as n/a
	grades
)

// maxSamples allows 15 repeats of every link of the largest home.
const maxSamples = 1_000_000

// maxFailures bounds the work on a file of rubbish.
const maxFailures = 100_000

var errTooMany = errors.New("more than the limit")

func newSurvey(options ReadOptions) *survey {
	return &survey{
		options: options, opened: map[string]bool{}, samples: map[[2]int]*[grades][]units.Rate{}, log: newIperfLog(),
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

func (s *survey) countSample() error {
	s.count++
	if s.count > maxSamples {
		return fmt.Errorf("there are %w of %d measurements", errTooMany, maxSamples)
	}
	return nil
}

func (s *survey) noteFormat(format string) {
	if !slices.Contains(s.formats, format) {
		s.formats = append(s.formats, format)
	}
}

// add records a measurement between two named devices.
func (s *survey) add(g grade, from, to string, rate units.Rate) error {
	sender, err := s.device(from)
	if err != nil {
		return err
	}
	receiver, err := s.device(to)
	if err != nil || sender == receiver {
		return err
	}
	link := [2]int{sender, receiver}
	if s.samples[link] == nil {
		s.samples[link] = new([grades][]units.Rate)
	}
	s.samples[link][g] = append(s.samples[link][g], rate)
	return nil
}

// finish builds the matrix. Its errors carry the name of the source.
func (s *survey) finish(source string) (*Reading, error) {
	for _, add := range s.additions {
		if err := add(); err != nil {
			return nil, err
		}
	}
	if s.unlisted > 0 {
		s.failures = append(s.failures, fmt.Sprintf("%d more tests or files were left out", s.unlisted))
	}
	if len(s.devices.Names()) == 0 {
		if !s.iperf {
			return nil, input.Errorf(source, 0, "there are no links")
		}
		return nil, input.Errorf(source, 0, "%s", strings.Join(append([]string{"there is no usable iperf3 test"}, s.failures...), "\n  "))
	}
	m := New(s.devices.Names())
	for link, byGrade := range s.samples {
		samples := byGrade[s.bestGrade(link)]
		slices.Sort(samples)
		m.Set(link[0], link[1], (samples[(len(samples)-1)/2]+samples[len(samples)/2])/2)
	}
	var remarks linkRemarks
	for from := range m.Len() {
		for to := range m.Len() {
			if from != to {
				s.settleLink(m, [2]int{from, to}, &remarks)
			}
		}
	}
	return &Reading{Matrix: m, Formats: s.formats, Notes: slices.Concat(s.failures, s.notes, s.log.notes(), remarks.notes())}, nil
}

// bestGrade returns grades for a link that has no samples.
func (s *survey) bestGrade(link [2]int) grade {
	for g := range grades {
		if s.samples[link] != nil && s.samples[link][g] != nil {
			return g
		}
	}
	return grades
}

// linkRemarks lists the links of which each thing must be said.
type linkRemarks struct{ repeated, capped, udp, overCapped, overUDP, mirrored, missing, oneWay []string }

// settleLink fills a link from its opposite if the user says so, and records what is to be said of it.
func (s *survey) settleLink(m *Matrix, link [2]int, r *linkRemarks) {
	name, best, opposite := m.Name(link[0])+" → "+m.Name(link[1]), s.bestGrade(link), [2]int{link[1], link[0]}
	remark := func(links *[]string, applies bool) {
		if applies {
			*links = append(*links, name)
		}
	}
	back := m.Rate(link[1], link[0])
	if s.options.Symmetric && m.Rate(link[0], link[1]) == 0 && back > 0 {
		m.Set(link[0], link[1], back)
		remark(&r.mirrored, true)
		return
	}
	remark(&r.missing, best == unmeasured || (best == grades && s.iperf))
	remark(&r.oneWay, best == grades && !s.iperf && s.bestGrade(opposite) == measured)
	if best >= unmeasured {
		return
	}
	samples := s.samples[link]
	remark(&r.capped, best == capped)
	remark(&r.udp, best == offered)
	remark(&r.overCapped, best < capped && samples[capped] != nil)
	remark(&r.overUDP, best < offered && samples[offered] != nil)
	if n := len(samples[best]); n > 1 {
		r.repeated = append(r.repeated, fmt.Sprintf("%s (%d)", name, n))
	}
}

func (r linkRemarks) notes() (notes []string) {
	if len(r.repeated) > 4 { // repeating every test is good practice, and needs no long note
		r.repeated = []string{fmt.Sprintf("%d links", len(r.repeated))}
	}
	for _, note := range []struct {
		text  string
		links []string
	}{
		{"links with repeated measurements get the median", r.repeated},
		{"iperf3's --bitrate or --fq-rate capped the test, so these links may be faster; measure them without it", r.capped},
		{"a UDP test shows only the rate that was offered, so these links may be faster; measure them with TCP", r.udp},
		{"tests capped by --bitrate are left out where there is also one without a cap", r.overCapped},
		{"UDP tests are left out where there is also a TCP test", r.overUDP},
		{"as --symmetric says, these links take the rate of the opposite direction", r.mirrored},
		{"not measured, so taken as no link", r.missing},
		{"only the opposite direction is listed, so taken as no link", r.oneWay},
	} {
		if note.links != nil {
			notes = append(notes, note.text+": "+table.List(note.links))
		}
	}
	if r.oneWay != nil {
		notes[len(notes)-1] += "; if the links are symmetric, give --symmetric"
	}
	return notes
}
