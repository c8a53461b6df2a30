package yamltree

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"homenet/internal/table"
)

// expander writes out aliases, and counts the values so that a small file cannot grow without limit.
type expander struct {
	path   string
	values int
}

func (e *expander) expand(y *yaml.Node, depth int) (*Node, error) {
	n := &Node{File: e.path, Line: y.Line, Kind: y.Kind, merges: y.Tag == "!!merge"}
	e.values++
	if e.values > maxValues {
		return nil, n.Errorf("with its aliases written out, the file has more than the limit of %d values", maxValues)
	}
	if depth > maxDepth {
		return nil, n.Errorf("values and aliases are nested deeper than the limit of %d", maxDepth)
	}
	if y.Kind == yaml.AliasNode {
		return e.expand(y.Alias, depth+1)
	}
	if y.Kind == Scalar && y.Tag != "!!null" {
		n.Text = strings.TrimSpace(y.Value)
	}
	for i, child := range y.Content {
		item, err := e.expand(child, depth+1)
		if err != nil {
			return nil, err
		}
		if y.Kind == Mapping && i%2 == 0 {
			n.Labels = append(n.Labels, item)
		} else {
			n.Items = append(n.Items, item)
		}
	}
	if y.Kind == Mapping {
		return n, n.merge()
	}
	return n, nil
}

// merge refuses a repeated key, and replaces "<<" by the keys that it brings.
func (n *Node) merge() error {
	labels, items := n.Labels, n.Items
	n.Labels, n.Items = nil, nil
	lines := map[string]int{}
	var merged []*Node
	for i, label := range labels {
		if first, repeated := lines[label.Text]; repeated {
			return label.Errorf("%s is given twice; the first is on line %d", table.Quote(label.Text), first)
		}
		lines[label.Text] = label.Line
		if label.merges {
			merged = items[i].List()
		} else {
			n.add(label, items[i])
		}
	}
	for _, other := range merged {
		if other.Kind != Mapping {
			return other.Errorf("<< needs keys and values to merge")
		}
		for i, label := range other.Labels {
			if _, own := lines[label.Text]; !own {
				lines[label.Text] = label.Line
				n.add(label, other.Items[i])
			}
		}
	}
	return nil
}

func (n *Node) add(label, item *Node) {
	n.Labels = append(n.Labels, label)
	n.Items = append(n.Items, item)
}
