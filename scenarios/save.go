package scenarios

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"homenet/media"
	"homenet/results"
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
	"homenet/units"
)

// The names under which an experiment is saved.
const (
	FileName    = "scenario.yaml"
	InputFolder = "inputs/"
)

// File is one file of a saved experiment. Its name has forward slashes.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// Files returns a scenario file that repeats the experiment, and clean copies
// of the user's files, so that the folder can be moved or shared.
func (e *Experiment) Files() []File {
	saved := e.saved()
	return append(saved.inputs, File{FileName, func(w io.Writer) error { return yamltree.Write(w, saved.root) }})
}

// saver turns an experiment back into a scenario file.
type saver struct {
	*Scenario // a copy that names the saved inputs
	household *Household
	root      *yaml.Node
	inputs    []File
}

func (e *Experiment) saved() saver {
	s := saver{Scenario: e.Scenario.Clone(), household: e.Household}
	s.inputs = append(e.copyInputs(s.Scenario), e.copyPolicies(s.Scenario)...)
	e.dropAddresses(s.Scenario)

	s.root = &yaml.Node{Kind: yamltree.Mapping, HeadComment: "Pass this file to homenet sim or homenet run to repeat the run."}
	s.add("format", yamltree.Literal(strconv.Itoa(Format)))
	s.add("name", yamltree.Quoted(e.Name))
	for _, key := range s.settings() {
		switch {
		case key.unsaved:
		case key.save != nil:
			key.save(s)
		default:
			yamltree.AddField(s.root, yamltree.Field{Key: key.name, Value: key.value})
		}
	}
	s.saveRadio()
	yamltree.AddField(s.root, yamltree.Field{Key: "origin-listen", Value: value.Text(&s.OriginListen)})
	s.addList("link-traces", yamltree.ListOf(s.LinkTraces, func(t LinkTrace) *yaml.Node { return yamltree.MappingOf(t.fields()) }))
	s.addList("events", yamltree.ListOf(s.Events, savedEvent))
	s.addList("notes", yamltree.ListOf(appendNew(s.Notes, e.fileNotes), yamltree.Quoted))
	return s
}

// json returns the scenario file's keys and values, in its order.
func (s saver) json() json.RawMessage { return yamltree.JSON(s.root) }

func (s saver) add(key string, item *yaml.Node) { yamltree.Add(s.root, key, item) }

// addList leaves out an empty list.
func (s saver) addList(key string, list *yaml.Node) {
	if len(list.Content) > 0 {
		s.add(key, list)
	}
}

// saveLinks writes out the rates, wherever they came from, unless the seed will generate them again.
func (s saver) saveLinks() {
	if s.Generated != 0 {
		return
	}
	links := s.household.given
	if len(s.Devices) > 0 {
		devices := slices.Clone(s.Devices)
		for _, name := range links.Names()[len(devices):] {
			devices = append(devices, Device{Name: name})
		}
		s.add("devices", yamltree.ListOf(devices, func(d Device) *yaml.Node { return yamltree.MappingOf(d.fields()) }))
	}
	rows := &yaml.Node{Kind: yamltree.Mapping}
	for from, name := range links.Names() {
		rates := make([]units.Rate, links.Len())
		for to := range rates {
			rates[to] = links.Rate(from, to)
		}
		yamltree.Add(rows, name, yamltree.RowOf(rates, savedRate))
	}
	s.add("links", rows)
	if s.household.Reconstructed {
		s.add("reconstructed", yamltree.Literal("true"))
	}
}

func savedRate(rate units.Rate) *yaml.Node { return yamltree.Literal(value.FormatRate(rate)) }

func savedEvent(event Event) *yaml.Node {
	fields := event.commonFields()
	if event.Time == 0 {
		fields[0].Value = value.Whole(&event.Round, 0, 0) // an event must say when, even in round 0
	}
	return yamltree.MappingOf(append(fields, event.fields()...))
}

// appendNew appends those of some more texts that the list does not have yet.
func appendNew(list, more []string) []string {
	for _, text := range more {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

// copyInputs points s at copies of the files that it names, and returns them.
func (e *Experiment) copyInputs(s *Scenario) (inputs []File) {
	keep := func(name string, write func(io.Writer) error) string {
		inputs = append(inputs, File{InputFolder + name, write})
		return InputFolder + name
	}
	if s.CatalogFile != "" || s.RequestFile != "" {
		s.CatalogFile = keep("catalog.csv", func(w io.Writer) error { return media.WriteClips(w, e.allClips()) })
	}
	if s.RequestFile != "" {
		s.RequestFile = keep("requests.csv", func(w io.Writer) error {
			return media.WriteRequests(w, e.fromFile, e.names.Names(), e.clips)
		})
	}
	for i, t := range s.LinkTraces {
		link, _ := e.link(t.From, t.To) // Build has checked it
		s.LinkTraces[i].File = keep(fmt.Sprintf("link-trace-%d.txt", i+1), e.Traces[link].Write)
	}
	return inputs
}

// dropAddresses makes s call every device by its name, as the saved links do.
func (e *Experiment) dropAddresses(s *Scenario) {
	names := []*string{&s.Gateway, &s.Admission, &s.AccessPoint}
	for i := range s.Events {
		names = append(names, &s.Events[i].Device, &s.Events[i].From, &s.Events[i].To)
	}
	for i := range s.LinkTraces {
		names = append(names, &s.LinkTraces[i].From, &s.LinkTraces[i].To)
	}
	for _, name := range names {
		if id, err := e.find(*name); err == nil && *name != results.OriginName {
			*name = e.given.Name(id)
		}
	}
	for i := range s.Devices {
		s.Devices[i].Address = ""
	}
}
