package scenarios

import (
	"strconv"

	"go.yaml.in/yaml/v3"

	"homenet/internal/table"
	"homenet/linkmodel"
	"homenet/units"
)

// readLinks takes one or more files, or the rates themselves: a row for each
// sender, which is either a list in the order of the rows or a mapping by receiver.
func (l loader) readLinks(n *node) error {
	if len(n.list()) == 0 || n.kind == yaml.MappingNode && len(n.items) == 0 {
		return n.at.errorf("links: %w", errEmpty)
	}
	if n.kind != yaml.MappingNode && n.list()[0].kind == yaml.ScalarNode {
		err := readTexts("links", n, &l.LinkFiles)
		for i, file := range l.LinkFiles {
			l.LinkFiles[i] = l.path(file)
		}
		return err
	}
	rows := inlineLinks{closed: n.kind == yaml.MappingNode && len(l.Devices) > 0}
	if rows.closed {
		for _, d := range l.Devices {
			rows.names.Add(d.Name)
		}
	}
	var err error
	l.Matrix, err = rows.read(n)
	return err
}

type inlineLinks struct {
	names  table.Index
	closed bool // the devices are listed, so any other name is a mistake
}

func (r *inlineLinks) device(label *node) (int, error) {
	var device string
	if err := label.read("links", name(&device)); err != nil {
		return 0, err
	}
	switch id := r.names.Find(device); {
	case id >= 0:
		return id, nil
	case r.closed:
		return 0, label.at.errorf("links: %w", unknown("device", device, r.names.Names()))
	case len(r.names.Names()) == linkmodel.MaxDevices:
		return 0, label.at.errorf("links: there are more than the limit of %d devices", linkmodel.MaxDevices)
	}
	return r.names.Add(device), nil
}

func (r *inlineLinks) read(n *node) (_ *linkmodel.Matrix, err error) {
	senders := make([]int, len(n.items))
	for i, row := range n.items {
		label := &node{at: row.at, kind: yaml.ScalarNode, text: strconv.Itoa(i)}
		if n.kind == yaml.MappingNode {
			label = n.labels[i]
		}
		if senders[i], err = r.device(label); err != nil {
			return nil, err
		}
	}
	rates := map[[2]int]units.Rate{}
	for i, row := range n.items {
		switch {
		case row.kind == yaml.SequenceNode && len(row.items) != len(senders):
			return nil, row.at.errorf("links: this row has %d rates, but there are %d rows", len(row.items), len(senders))
		case row.kind == yaml.MappingNode && n.kind != yaml.MappingNode, row.kind == yaml.ScalarNode && row.text != "":
			return nil, row.at.errorf("links: write each sender's rates as in \"router: {tv: 200, laptop: 90}\"")
		}
		for j, cell := range row.items {
			var to int
			if row.kind == yaml.SequenceNode {
				to = senders[j]
			} else if to, err = r.device(row.labels[j]); err != nil {
				return nil, err
			}
			var rate units.Rate
			if cell.list() != nil && cell.text != "-" {
				if err := cell.read("links", parsed(&rate, units.ParseRate, formatRate)); err != nil {
					return nil, err
				}
			}
			link := [2]int{senders[i], to}
			if _, repeated := rates[link]; repeated {
				return nil, cell.at.errorf("links: the link from %s to %s is given twice", table.Quote(r.names.Names()[link[0]]), table.Quote(r.names.Names()[to]))
			}
			rates[link] = rate
		}
	}
	m := linkmodel.New(r.names.Names())
	for link, rate := range rates {
		m.Set(link[0], link[1], rate)
	}
	return m, nil
}
