package scenarios

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"homenet/device"
	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
)

// Load returns a built-in scenario, or else reads a file. A results folder
// stands for the scenario file in it.
func Load(nameOrPath string) (*Scenario, error) { return LoadWith(nameOrPath) }

// LoadWith is Load for a program with policies of its own, which the scenario
// and Set may then name. They join those that are compared by default.
func LoadWith(nameOrPath string, own ...device.Strategy) (*Scenario, error) {
	if isBuiltin(nameOrPath) {
		return loadBuiltin(nameOrPath, own...)
	}
	path := nameOrPath
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, input.Errorf(path, 0, "there is no such scenario or file; the built-in scenarios are %s", strings.Join(Names(), ", "))
	}
	if err == nil && info.IsDir() {
		path = filepath.Join(path, FileName)
	}
	file, err := table.OpenUpTo(path, yamltree.MaxFileSize)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return parse(path, file, own)
}

// Parse reads a scenario file's content. The paths in it are relative to path's folder.
func Parse(path string, r io.Reader) (*Scenario, error) { return parse(path, r, nil) }

func parse(path string, r io.Reader, own []device.Strategy) (*Scenario, error) {
	root, err := yamltree.Parse(path, r)
	if err != nil {
		return nil, err
	}
	if root.Kind != yamltree.Mapping {
		return nil, root.Errorf("a scenario is a list of lines such as \"rounds: 100\"; for a table of links use --links")
	}
	l := loader{Scenario: Default(), folder: filepath.Dir(path)}
	if err := l.addPolicies(own); err != nil {
		return nil, err
	}
	if err := l.readKeys(root); err != nil {
		return nil, err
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

// loader fills a scenario from a file, whose paths are relative to folder.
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

func placeOf(n *yamltree.Node) place { return place{n.File, n.Line} }

// readKeys reads a file's keys stage by stage.
func (l loader) readKeys(root *yamltree.Node) error {
	rows := l.fileSettings()
	stages := map[string]stage{}
	for _, row := range rows {
		stages[row.name] = row.stage
	}
	labels := slices.Clone(root.Labels)
	slices.SortStableFunc(labels, func(a, b *yamltree.Node) int { return cmp.Compare(stages[a.Text], stages[b.Text]) })
	for _, label := range labels {
		row, found := findSetting(rows, label.Text)
		if !found {
			return label.Errorf("%w", l.unknownKey(label.Text))
		}
		if err := l.read(row, root.Find(row.name)); err != nil {
			return err
		}
		l.mark(row.name, placeOf(label))
	}
	return nil
}

func (l loader) read(row setting, n *yamltree.Node) error {
	if row.read != nil {
		return row.read(l, n)
	}
	if row.isList && n.Kind == yamltree.List {
		texts, err := n.ReadTexts(row.name)
		if err != nil {
			return err
		}
		n = n.WithText(strings.Join(texts, ","))
	}
	return n.Read(row.name, row.value)
}

// checkRivals refuses a file that decides one thing with two keys.
func (l loader) checkRivals() error {
	for _, row := range slices.Backward(l.settings()) {
		_, hasRival := l.given[row.rival]
		if hasRival && row.rivalInFile != "" && row.value.Get() != "" {
			return l.errorf(row.name, "%s", row.rivalInFile)
		}
	}
	return nil
}

func (l loader) readFormat(n *yamltree.Node) error {
	var format int
	if err := n.Read("format", value.Whole(&format, 1, math.MaxInt32)); err != nil {
		return err
	}
	if format > Format {
		return n.Errorf("the file has format %d, and this homenet reads up to %d; install a newer one", format, Format)
	}
	return nil
}

func (l loader) readNotes(n *yamltree.Node) (err error) {
	l.Notes, err = n.ReadTexts("notes")
	return err
}
