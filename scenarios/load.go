package scenarios

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"homenet/engine"
	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// fileOnlyKeys have no flag.
var fileOnlyKeys = []string{"format", "name", "notes", "reconstructed", "events", "link-traces"}

// Load returns a built-in scenario, or else reads a file. A results folder
// stands for the scenario file in it.
func Load(nameOrPath string) (*Scenario, error) {
	if isBuiltin(nameOrPath) {
		return loadBuiltin(nameOrPath)
	}
	path := nameOrPath
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, input.Errorf(path, 0, "there is no such scenario or file; the built-in scenarios are %s", strings.Join(Names(), ", "))
	} else if err == nil && info.IsDir() {
		path = filepath.Join(path, FileName)
	}
	file, err := table.OpenUpTo(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return Parse(path, file)
}

// Parse reads a scenario file's content. The paths in it are relative to path's folder.
func Parse(path string, r io.Reader) (*Scenario, error) {
	root, err := parseYAML(path, r)
	if err != nil {
		return nil, err
	}
	if root.kind != yaml.MappingNode {
		return nil, root.at.errorf("a scenario is a list of lines such as \"rounds: 100\"; for a table of links use --links")
	}
	l := loader{Scenario: Default(), folder: filepath.Dir(path)}
	// The format says whether the rest can be understood, and the links refer to the devices.
	first := func(label *node) int { return -slices.Index([]string{"devices", "format"}, label.text) }
	order := make([]int, len(root.labels))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return first(root.labels[a]) - first(root.labels[b]) })
	for _, i := range order {
		if err := l.read(root.labels[i], root.items[i]); err != nil {
			return nil, err
		}
		l.mark(root.labels[i].text, root.labels[i].at)
	}
	if l.Name == "" {
		l.Name = stem(path)
	}
	l.CatalogFile, l.RequestFile = l.path(l.CatalogFile), l.path(l.RequestFile)
	return l.Scenario, l.checkRivals()
}

func stem(path string) string {
	return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
}

type loader struct {
	*Scenario
	folder string
}

func (l loader) path(file string) string {
	if file == "" || filepath.IsAbs(file) {
		return file
	}
	return filepath.Join(l.folder, filepath.FromSlash(file))
}

func (l loader) checkRivals() error {
	if _, ratio := l.given["cache-ratio"]; ratio && l.CacheSize != nil {
		return l.errorf("cache-size", "give either this or cache-ratio, not both")
	}
	if _, links := l.given["links"]; links && l.Generated > 0 {
		return l.errorf("devices", "a number generates a household, but the file also has links; list the devices' names, or remove one of the two")
	}
	return nil
}

func (l loader) read(label, n *node) error {
	switch key := label.text; {
	case key == "format":
		var format int
		if err := n.read(key, whole(&format, 1, math.MaxInt32)); err != nil || format <= Format {
			return err
		}
		return n.at.errorf("the file has format %d, and this homenet reads up to %d; install a newer one", format, Format)
	case key == "name":
		return n.read(key, name(&l.Name))
	case key == "reconstructed":
		return n.read(key, onOff(&l.Reconstructed))
	case key == "notes":
		return readTexts(key, n, &l.Notes)
	case key == "links":
		return l.readLinks(n)
	case key == "devices" && n.kind != yaml.ScalarNode:
		return l.readDevices(n)
	case key == "events":
		return each(n, l.readEvent)
	case key == "link-traces":
		return each(n, l.readTrace)
	case (key == "policy" || key == "bit-rates") && n.kind == yaml.SequenceNode:
		var names []string
		if err := readTexts(key, n, &names); err != nil {
			return err
		}
		n = &node{at: n.at, kind: yaml.ScalarNode, text: strings.Join(names, ",")}
	}
	found, err := l.setting(label.text)
	if err != nil {
		return label.at.errorf("%w", err)
	}
	return n.read(label.text, found.value)
}

func each(n *node, read func(*node) error) error {
	for _, item := range n.list() {
		if err := read(item); err != nil {
			return err
		}
	}
	return nil
}

func readTexts(key string, n *node, texts *[]string) error {
	return each(n, func(item *node) error {
		*texts = append(*texts, "")
		return item.read(key, text(&(*texts)[len(*texts)-1]))
	})
}

func (d *Device) fields() []field {
	return []field{{"name", name(&d.Name)}, {"address", name(&d.Address)}, {"storage", size(&d.Storage)}, {"private", size(&d.Private)}}
}

// readDevices takes a list of names or of mappings, or a mapping by name.
func (l loader) readDevices(n *node) (err error) {
	for i, item := range n.items {
		d := Device{at: item.at}
		switch {
		case n.kind == yaml.MappingNode:
			if err = n.labels[i].read("name", name(&d.Name)); err == nil && item.list() != nil {
				_, err = item.readFields("a device", d.fields()[1:])
			}
		case item.kind == yaml.ScalarNode:
			err = item.read("name", name(&d.Name))
		default:
			_, err = item.readFields("a device", d.fields())
		}
		if err != nil {
			return err
		}
		l.Devices = append(l.Devices, d)
	}
	return checkDevices(l.Devices)
}

// fields returns the keys that an event of its kind must have, after the round, time and kind.
func (e *Event) fields() []field {
	device := field{"device", name(&e.Device)}
	switch e.Kind {
	case engine.Leave, engine.Return:
		return []field{device}
	case engine.Private:
		return []field{device, {"size", parsed(&e.Size, parseSize, formatSize)}}
	case engine.LinkRate:
		return []field{{"from", name(&e.From)}, {"to", name(&e.To)}, {"rate", lineRate(&e.Rate)}}
	}
	return nil
}

func (e *Event) commonFields() []field {
	return []field{
		{"round", optional(&e.Round, whole(&e.Round, 0, 1e9))},
		{"time", optional(&e.Time, duration(&e.Time, units.Seconds(0)))},
		{"kind", choice(&e.Kind, engine.Leave, engine.Return, engine.LinkRate, engine.Private, engine.AdmissionFails)},
	}
}

func (l loader) readEvent(n *node) error {
	e, given, err := readEvent(n)
	if err != nil {
		return err
	}
	if !given["round"] && !given["time"] {
		return n.at.errorf("an event needs a round or a time")
	}
	l.Events = append(l.Events, e)
	return nil
}

// readEvent also returns the keys that were given.
func readEvent(n *node) (e Event, given map[string]bool, err error) {
	e.at = n.at
	common := e.commonFields()
	kind := common[len(common)-1]
	i := slices.IndexFunc(n.labels, func(label *node) bool { return label.text == kind.key })
	if i < 0 {
		return e, nil, n.at.errorf("an event needs a kind (%s), as in {kind: leave, device: tv}", strings.Join(kind.choices, ", "))
	}
	if err := n.items[i].read(kind.key, kind.value); err != nil {
		return e, nil, err
	}
	what := "an event of kind " + string(e.Kind)
	given, err = n.readFields(what, append(common, e.fields()...))
	if err != nil {
		return e, nil, err
	}
	return e, given, need(n, what, e.fields(), given)
}

func (t *LinkTrace) fields() []field {
	return []field{{"from", name(&t.From)}, {"to", name(&t.To)}, {"file", text(&t.File)}}
}

func (l loader) readTrace(n *node) error {
	t := LinkTrace{at: n.at}
	given, err := n.readFields("a link trace", t.fields())
	if err != nil {
		return err
	}
	t.File = l.path(t.File)
	l.LinkTraces = append(l.LinkTraces, t)
	return need(n, "a link trace", t.fields(), given)
}

func need(n *node, what string, fields []field, given map[string]bool) error {
	for _, f := range fields {
		if !given[f.key] {
			return n.at.errorf("%s needs the key %q", what, f.key)
		}
	}
	return nil
}
