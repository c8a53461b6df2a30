package yamltree

import (
	"encoding/json"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Add appends a key and its value to a mapping.
func Add(mapping *yaml.Node, key string, item *yaml.Node) {
	mapping.Content = append(mapping.Content, Quoted(key), item)
}

// AddField appends a field to a mapping, unless it is not set.
func AddField(mapping *yaml.Node, f Field) {
	text := f.Value.Get()
	if text == "" {
		return
	}
	if f.Value.IsText {
		Add(mapping, f.Key, Quoted(text))
	} else {
		Add(mapping, f.Key, Literal(text))
	}
}

// MappingOf returns the fields that are set, as a mapping on one line.
func MappingOf(fields []Field) *yaml.Node {
	mapping := &yaml.Node{Kind: Mapping, Style: yaml.FlowStyle}
	for _, f := range fields {
		AddField(mapping, f)
	}
	return mapping
}

// ListOf returns a list with a line for each item.
func ListOf[T any](items []T, convert func(T) *yaml.Node) *yaml.Node {
	list := &yaml.Node{Kind: List}
	for _, item := range items {
		list.Content = append(list.Content, convert(item))
	}
	return list
}

// RowOf returns a list on one line.
func RowOf[T any](items []T, convert func(T) *yaml.Node) *yaml.Node {
	row := ListOf(items, convert)
	row.Style = yaml.FlowStyle
	return row
}

var jsonLiteral = regexp.MustCompile(`^(true|false|(0|[1-9]\d*)(\.\d+)?)$`)

// Literal is a number or a truth value if it looks like one.
func Literal(text string) *yaml.Node {
	if !jsonLiteral.MatchString(text) {
		return Quoted(text)
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Value: text}
}

// Quoted is text, in quotes where YAML needs them.
func Quoted(text string) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
	if text == "<<" {
		n.Style = yaml.DoubleQuotedStyle
	}
	return n
}

// Write writes a document as YAML.
func Write(w io.Writer, root *yaml.Node) error {
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	if err := encoder.Encode(root); err != nil {
		return err
	}
	return encoder.Close()
}

// JSON returns a document as JSON, with its keys in their order.
func JSON(root *yaml.Node) json.RawMessage {
	var out strings.Builder
	writeJSON(&out, root)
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
