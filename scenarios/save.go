package scenarios

import (
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"homenet/media"
	"homenet/results"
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
	return append(saved.inputs, File{FileName, func(w io.Writer) error {
		encoder := yaml.NewEncoder(w)
		encoder.SetIndent(2)
		if err := encoder.Encode(saved.root); err != nil {
			return err
		}
		return encoder.Close()
	}})
}

type saved struct {
	root   *yaml.Node
	inputs []File
}

func (e *Experiment) saved() saved {
	s := e.Scenario.Clone()
	inputs := e.copyInputs(s)
	e.dropAddresses(s)
	s.LinkFiles, s.Columns, s.DateOrder, s.Decimal, s.Encoding = nil, "", "", "", ""
	s.LinkUnit, s.Symmetric = "", false

	root := &yaml.Node{Kind: yaml.MappingNode, HeadComment: "Pass this file to homenet sim or homenet run to repeat the run."}
	add(root, "format", scalar(strconv.Itoa(Format)))
	add(root, "name", quoted(e.Name))
	for _, found := range s.settings() {
		switch {
		case found.Name == "policy":
			add(root, found.Name, listOf(s.Policies, quoted)).Style = yaml.FlowStyle
		case found.Name == "links" && s.Generated == 0:
			e.addLinks(root, s.Devices)
		case found.Name == "cache-ratio" && s.CacheSize != nil:
		default:
			addField(root, field{found.Name, found.value})
		}
	}
	if len(s.LinkTraces) > 0 {
		add(root, "link-traces", listOf(s.LinkTraces, func(t LinkTrace) *yaml.Node { return mappingOf(t.fields()) }))
	}
	if len(s.Events) > 0 {
		add(root, "events", listOf(s.Events, func(event Event) *yaml.Node {
			fields := event.commonFields()
			if event.Time == 0 {
				fields[0].value = whole(&event.Round, 0, 0) // an event must say when
			}
			return mappingOf(append(fields, event.fields()...))
		}))
	}
	notes := s.Notes
	for _, note := range e.fileNotes {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if len(notes) > 0 {
		add(root, "notes", listOf(notes, quoted))
	}
	return saved{root, inputs}
}

// copyInputs points s at copies of the files that it names, and returns them.
func (e *Experiment) copyInputs(s *Scenario) (inputs []File) {
	keep := func(name string, write func(io.Writer) error) string {
		inputs = append(inputs, File{InputFolder + name, write})
		return InputFolder + name
	}
	if s.CatalogFile != "" || s.RequestFile != "" {
		s.CatalogFile = keep("catalog.csv", func(w io.Writer) error { return media.WriteClips(w, e.clips) })
	}
	if s.RequestFile != "" {
		s.RequestFile = keep("requests.csv", func(w io.Writer) error { return media.WriteRequests(w, e.fromFile, e.names.Names(), e.clips) })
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

func (e *Experiment) addLinks(root *yaml.Node, devices []Device) {
	if len(devices) > 0 {
		for _, name := range e.names.Names()[len(devices):] {
			devices = append(devices, Device{Name: name})
		}
		add(root, "devices", listOf(devices, func(d Device) *yaml.Node { return mappingOf(d.fields()) }))
	}
	rows := add(root, "links", &yaml.Node{Kind: yaml.MappingNode})
	for from, name := range e.given.Names() {
		row := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
		for to := range e.given.Len() {
			row.Content = append(row.Content, scalar(formatRate(e.given.Rate(from, to))))
		}
		add(rows, name, row)
	}
	if e.Reconstructed {
		add(root, "reconstructed", scalar("true"))
	}
}

func add(mapping *yaml.Node, key string, value *yaml.Node) *yaml.Node {
	mapping.Content = append(mapping.Content, quoted(key), value)
	return value
}

func addField(mapping *yaml.Node, f field) {
	switch text := f.get(); {
	case text == "":
	case f.isText:
		add(mapping, f.key, quoted(text))
	default:
		add(mapping, f.key, scalar(text))
	}
}

func mappingOf(fields []field) *yaml.Node {
	mapping := &yaml.Node{Kind: yaml.MappingNode, Style: yaml.FlowStyle}
	for _, f := range fields {
		addField(mapping, f)
	}
	return mapping
}

func listOf[T any](items []T, convert func(T) *yaml.Node) *yaml.Node {
	list := &yaml.Node{Kind: yaml.SequenceNode}
	for _, item := range items {
		list.Content = append(list.Content, convert(item))
	}
	return list
}

var jsonLiteral = regexp.MustCompile(`^(true|false|(0|[1-9]\d*)(\.\d+)?)$`)

// scalar is a number or a truth value if it looks like one.
func scalar(text string) *yaml.Node {
	if !jsonLiteral.MatchString(text) {
		return quoted(text)
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Value: text}
}

// quoted is text, in quotes where YAML needs them.
func quoted(text string) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
	if text == "<<" {
		n.Style = yaml.DoubleQuotedStyle
	}
	return n
}

// json returns the scenario file's keys and values, in its order.
func (s saved) json() json.RawMessage {
	var out strings.Builder
	writeJSON(&out, s.root)
	return json.RawMessage(out.String())
}

func writeJSON(out *strings.Builder, n *yaml.Node) {
	switch {
	case n.Kind == yaml.ScalarNode && n.Tag == "":
		out.WriteString(n.Value)
	case n.Kind == yaml.ScalarNode:
		text, _ := json.Marshal(n.Value) // any string can be encoded
		out.Write(text)
	default:
		brackets, separators := "[]", ",,"
		if n.Kind == yaml.MappingNode {
			brackets, separators = "{}", ",:"
		}
		out.WriteByte(brackets[0])
		for i, child := range n.Content {
			if i > 0 {
				out.WriteByte(separators[i%2])
			}
			writeJSON(out, child)
		}
		out.WriteByte(brackets[1])
	}
}
