package scenarios

import (
	"strconv"

	"homenet/internal/table"
	"homenet/linkmodel"
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
	"homenet/units"
)

// readLinks takes one or more files, or the rates themselves: a row for each
// sender, which is either a list in the order of the rows or a mapping by receiver.
func (l loader) readLinks(n *yamltree.Node) error {
	if n.IsNull() || n.Kind != yamltree.Scalar && len(n.Items) == 0 {
		return n.Errorf("links: %w", value.ErrEmpty)
	}
	if n.List()[0].Kind == yamltree.Scalar {
		files, err := n.ReadTexts("links")
		for _, file := range files {
			l.LinkFiles = append(l.LinkFiles, l.path(file))
		}
		return err
	}
	rows := inlineLinks{named: n.Kind == yamltree.Mapping, rates: map[Link]units.Rate{}}
	rows.closed = rows.named && len(l.Devices) > 0
	if rows.closed {
		for _, d := range l.Devices {
			rows.names.Add(d.Name)
		}
	}
	var err error
	l.Matrix, err = rows.read(n)
	return err
}

// inlineLinks gathers the rates that a scenario file writes out.
type inlineLinks struct {
	named   bool // each row stands under its sender's name
	closed  bool // the devices are listed, so any other name is a mistake
	names   table.Index
	senders []int // by row
	rates   map[Link]units.Rate
}

func (r *inlineLinks) read(n *yamltree.Node) (*linkmodel.Matrix, error) {
	for i, row := range n.Items {
		label := row.WithText(strconv.Itoa(i))
		if r.named {
			label = n.Labels[i]
		}
		sender, err := r.device(label)
		if err != nil {
			return nil, err
		}
		r.senders = append(r.senders, sender)
	}
	for i, row := range n.Items {
		if err := r.readRow(r.senders[i], row); err != nil {
			return nil, err
		}
	}
	m := linkmodel.New(r.names.Names())
	for link, rate := range r.rates {
		m.Set(link.From, link.To, rate)
	}
	return m, nil
}

func (r *inlineLinks) readRow(from int, row *yamltree.Node) error {
	switch {
	case row.Kind == yamltree.List && len(row.Items) != len(r.senders):
		return row.Errorf("links: this row has %d rates, but there are %d rows", len(row.Items), len(r.senders))
	case row.Kind == yamltree.Mapping && !r.named, row.Kind == yamltree.Scalar && !row.IsNull():
		return row.Errorf("links: write each sender's rates as in \"router: {tv: 200, laptop: 90}\"")
	}
	for column, cell := range row.Items {
		to, err := r.receiver(row, column)
		if err != nil {
			return err
		}
		if err := r.readRate(Link{from, to}, cell); err != nil {
			return err
		}
	}
	return nil
}

func (r *inlineLinks) receiver(row *yamltree.Node, column int) (int, error) {
	if row.Kind == yamltree.List {
		return r.senders[column], nil
	}
	return r.device(row.Labels[column])
}

// readRate takes an empty cell or a dash for no link.
func (r *inlineLinks) readRate(link Link, cell *yamltree.Node) error {
	var rate units.Rate
	if len(cell.List()) > 0 && cell.Text != "-" {
		if err := cell.Read("links", value.Rate(&rate)); err != nil {
			return err
		}
	}
	if _, repeated := r.rates[link]; repeated {
		names := r.names.Names()
		return cell.Errorf("links: the link from %s to %s is given twice", table.Quote(names[link.From]), table.Quote(names[link.To]))
	}
	r.rates[link] = rate
	return nil
}

// device returns the number of the device that a label names, which may be a new one.
func (r *inlineLinks) device(label *yamltree.Node) (int, error) {
	var device string
	if err := label.Read("links", value.Name(&device)); err != nil {
		return 0, err
	}
	switch id := r.names.Find(device); {
	case id >= 0:
		return id, nil
	case r.closed:
		return 0, label.Errorf("links: %w", value.Unknown("device", device, r.names.Names()))
	case len(r.names.Names()) == linkmodel.MaxDevices:
		return 0, label.Errorf("links: there are more than the limit of %d devices", linkmodel.MaxDevices)
	}
	return r.names.Add(device), nil
}

func (t *LinkTrace) fields() []yamltree.Field {
	return []yamltree.Field{
		{Key: "from", Value: value.Name(&t.From)},
		{Key: "to", Value: value.Name(&t.To)},
		{Key: "file", Value: value.Text(&t.File)},
	}
}

func (l loader) readTraces(list *yamltree.Node) error {
	return list.Each(func(n *yamltree.Node) error {
		t := LinkTrace{at: placeOf(n)}
		if err := n.ReadFields("a link trace", t.fields()); err != nil {
			return err
		}
		t.File = l.path(t.File)
		l.LinkTraces = append(l.LinkTraces, t)
		return n.Require("a link trace", t.fields())
	})
}
