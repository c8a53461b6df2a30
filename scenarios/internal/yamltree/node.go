// Package yamltree reads a YAML file into a tree whose nodes know their lines,
// and writes YAML back. It knows none of a scenario's keys.
package yamltree

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"homenet/internal/input"
	"homenet/scenarios/internal/value"
)

// The kinds of node.
const (
	Scalar  = yaml.ScalarNode
	List    = yaml.SequenceNode
	Mapping = yaml.MappingNode
)

// Node is a YAML value whose aliases and merges are resolved.
type Node struct {
	File   string
	Line   int
	Kind   yaml.Kind
	Text   string  // of a scalar; empty for null
	Items  []*Node // of a list, or a mapping's values
	Labels []*Node // a mapping's keys

	merges bool // it is the key "<<", without quotes
}

// Errorf returns an input error that names the node's file and line.
func (n *Node) Errorf(format string, args ...any) error {
	return input.Errorf(n.File, n.Line, format, args...)
}

// WithText returns a scalar that stands on the node's line.
func (n *Node) WithText(text string) *Node {
	return &Node{File: n.File, Line: n.Line, Kind: Scalar, Text: text}
}

// IsNull reports whether the value was left out.
func (n *Node) IsNull() bool { return n.Kind == Scalar && n.Text == "" }

// List returns a list's items, none for null, or else the node alone.
func (n *Node) List() []*Node {
	switch {
	case n.Kind == List:
		return n.Items
	case n.IsNull():
		return nil
	}
	return []*Node{n}
}

// Each reads the nodes of List, and stops at the first error.
func (n *Node) Each(read func(*Node) error) error {
	for _, item := range n.List() {
		if err := read(item); err != nil {
			return err
		}
	}
	return nil
}

// Read puts a single value in a field. Key names it in errors.
func (n *Node) Read(key string, v value.Value) error {
	if n.Kind != Scalar {
		return n.Errorf("%s: it takes a single value", key)
	}
	if n.IsNull() {
		return n.Errorf("%s: %w", key, value.ErrEmpty)
	}
	if err := v.Set(n.Text); err != nil {
		return n.Errorf("%s: %w", key, err)
	}
	return nil
}

// ReadTexts reads one text or a list of them.
func (n *Node) ReadTexts(key string) ([]string, error) {
	var texts []string
	for _, item := range n.List() {
		var text string
		if err := item.Read(key, value.Text(&text)); err != nil {
			return nil, err
		}
		texts = append(texts, text)
	}
	return texts, nil
}

// Field is one key of a mapping such as a device or an event.
type Field struct {
	Key   string
	Value value.Value
}

// ReadFields reads a mapping that may have only the given keys. What names it in errors, as in "a device".
func (n *Node) ReadFields(what string, fields []Field) error {
	var keys []string
	for _, f := range fields {
		keys = append(keys, f.Key)
	}
	if n.Kind != Mapping {
		return n.Errorf("%s needs keys and values: %s", what, strings.Join(keys, ", "))
	}
	for i, label := range n.Labels {
		known := slices.Index(keys, label.Text)
		if known < 0 {
			return label.Errorf("%s: %w", what, value.Unknown("key", label.Text, keys))
		}
		if err := n.Items[i].Read(label.Text, fields[known].Value); err != nil {
			return err
		}
	}
	return nil
}

// Find returns a mapping's value for a key, or nil if it has none.
func (n *Node) Find(key string) *Node {
	for i, label := range n.Labels {
		if label.Text == key {
			return n.Items[i]
		}
	}
	return nil
}

// Require refuses a mapping that lacks one of some fields.
func (n *Node) Require(what string, fields []Field) error {
	for _, f := range fields {
		if n.Find(f.Key) == nil {
			return n.Errorf("%s needs the key %q", what, f.Key)
		}
	}
	return nil
}
