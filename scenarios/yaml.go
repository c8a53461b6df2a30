package scenarios

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"

	"homenet/internal/table"
	"homenet/units"
)

// Limits on a scenario file. A full matrix of 256 devices has 66,000 values.
const (
	maxFileSize = 4 * units.MB
	maxValues   = 300_000 // with aliases written out
	maxDepth    = 16
)

// node is a YAML value whose aliases and merges are resolved.
type node struct {
	at     place
	kind   yaml.Kind
	text   string  // of a scalar; empty for null
	items  []*node // of a list, or a mapping's values
	labels []*node // a mapping's keys
	merges bool    // it is the key "<<", without quotes
}

var (
	yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	version12 = regexp.MustCompile(`(?m)^(%YAML[ \t]+)1\.2\b`)
)

// parseYAML reads the one document of a file.
func parseYAML(path string, r io.Reader) (*node, error) {
	file := place{source: path}
	decoded, err := table.Decode(path, table.Limit(path, r, maxFileSize), "")
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(decoded)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(data) {
		if data, err = charmap.Windows1252.NewDecoder().Bytes(data); err != nil {
			return nil, file.errorf("%w", err)
		}
	}
	// Text pasted from a web page has no-break spaces, which YAML takes for letters.
	data = bytes.ReplaceAll(data, []byte("\u00a0"), []byte(" "))
	// The parser needs some 200 bytes a value, so count them before it starts.
	values := 0
	for _, mark := range []string{",", ":", "- ", "-\n", "-\r", "?", "[", "{"} {
		values += bytes.Count(data, []byte(mark))
	}
	if values > maxValues {
		return nil, file.errorf("the file has more than the limit of %d values", maxValues)
	}

	// The parser reads what a scenario needs of YAML 1.2, but refuses to be told so.
	data = version12.ReplaceAll(data, []byte("${1}1.1"))

	document, second, err := decodeDocuments(data)
	switch {
	case err != nil:
		return nil, syntaxError(path, data, err)
	case document == nil:
		return nil, file.errorf("the file is empty; homenet init writes one to start from")
	case second != nil && second.Content[0].Tag != "!!null":
		return nil, place{path, second.Line}.errorf("a second document starts here, but a file holds one scenario")
	}
	return (&expander{path: path}).expand(document.Content[0], 1)
}

// decodeDocuments returns the first two documents, or nil for one that is not there.
func decodeDocuments(data []byte) (first, second *yaml.Node, err error) {
	var documents [2]*yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	for i := range documents {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		documents[i] = &document
	}
	return documents[0], documents[1], nil
}

// syntaxError finds the faulty line. The parser names only the start of the
// enclosing block, so this searches for the fewest lines that give the same error.
func syntaxError(path string, data []byte, err error) error {
	lines := bytes.SplitAfter(bytes.TrimRight(data, "\r\n"), []byte("\n"))
	first := 1
	if parts := yamlError.FindStringSubmatch(err.Error()); parts != nil {
		named, _ := strconv.Atoi(parts[1]) // 0 if there is none
		first = max(min(named, len(lines)), 1)
	}
	line := first + sort.Search(len(lines)-first, func(more int) bool {
		_, _, early := decodeDocuments(bytes.Join(lines[:first+more], nil))
		return early != nil && early.Error() == err.Error()
	})
	cause := yamlError.ReplaceAllString(err.Error(), "")
	switch {
	case bytes.HasPrefix(bytes.TrimLeft(lines[line-1], " "), []byte("\t")):
		cause = "indent with spaces, not tabs"
	case cause == "did not find expected key":
		cause += "; check this line's indentation and quotes"
	}
	return place{path, line}.errorf("this is not valid YAML: %s", cause)
}

type expander struct {
	path   string
	values int
}

func (e *expander) expand(y *yaml.Node, depth int) (*node, error) {
	n := &node{at: place{e.path, y.Line}, kind: y.Kind, merges: y.Tag == "!!merge"}
	if e.values++; e.values > maxValues {
		return nil, n.at.errorf("with its aliases written out, the file has more than the limit of %d values", maxValues)
	}
	if depth > maxDepth {
		return nil, n.at.errorf("values and aliases are nested deeper than the limit of %d", maxDepth)
	}
	if y.Kind == yaml.AliasNode {
		return e.expand(y.Alias, depth+1)
	}
	if y.Kind == yaml.ScalarNode && y.Tag != "!!null" {
		n.text = strings.TrimSpace(y.Value)
	}
	for i, child := range y.Content {
		item, err := e.expand(child, depth+1)
		if err != nil {
			return nil, err
		}
		if y.Kind == yaml.MappingNode && i%2 == 0 {
			n.labels = append(n.labels, item)
		} else {
			n.items = append(n.items, item)
		}
	}
	if y.Kind == yaml.MappingNode {
		return n, n.merge()
	}
	return n, nil
}

// merge refuses a repeated key, and replaces "<<" by the keys that it brings.
func (n *node) merge() error {
	labels, items := n.labels, n.items
	n.labels, n.items = nil, nil
	lines := map[string]int{}
	var merged []*node
	for i, label := range labels {
		if first, repeated := lines[label.text]; repeated {
			return label.at.errorf("%s is given twice; the first is on line %d", table.Quote(label.text), first)
		}
		if lines[label.text] = label.at.line; label.merges {
			merged = items[i].list()
		} else {
			n.labels, n.items = append(n.labels, label), append(n.items, items[i])
		}
	}
	for _, other := range merged {
		if other.kind != yaml.MappingNode {
			return other.at.errorf("<< needs keys and values to merge")
		}
		for i, label := range other.labels {
			if _, own := lines[label.text]; !own {
				lines[label.text] = label.at.line
				n.labels, n.items = append(n.labels, label), append(n.items, other.items[i])
			}
		}
	}
	return nil
}

// list returns a list's items, none for null, or else the node alone.
func (n *node) list() []*node {
	switch {
	case n.kind == yaml.SequenceNode:
		return n.items
	case n.kind == yaml.ScalarNode && n.text == "":
		return nil
	}
	return []*node{n}
}

// read puts a single value in a field.
func (n *node) read(key string, v value) error {
	if n.kind != yaml.ScalarNode {
		return n.at.errorf("%s: it takes a single value", key)
	}
	if n.text == "" {
		return n.at.errorf("%s: %w", key, errEmpty)
	}
	if err := v.set(n.text); err != nil {
		return n.at.errorf("%s: %w", key, err)
	}
	return nil
}

// field is one key of a mapping such as a device or an event.
type field struct {
	key string
	value
}

// readFields reads a mapping that may have only the given keys, and returns those that it has.
func (n *node) readFields(what string, fields []field) (map[string]bool, error) {
	values, keys := map[string]value{}, []string(nil)
	for _, f := range fields {
		values[f.key], keys = f.value, append(keys, f.key)
	}
	if n.kind != yaml.MappingNode {
		return nil, n.at.errorf("%s needs keys and values: %s", what, strings.Join(keys, ", "))
	}
	given := map[string]bool{}
	for i, label := range n.labels {
		v, known := values[label.text]
		if !known {
			return nil, label.at.errorf("%s: %w", what, unknown("key", label.text, keys))
		}
		if err := n.items[i].read(label.text, v); err != nil {
			return nil, err
		}
		given[label.text] = true
	}
	return given, nil
}
