package scenarios

import (
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
)

func (d *Device) fields() []yamltree.Field {
	return []yamltree.Field{
		{Key: "name", Value: value.Name(&d.Name)},
		{Key: "address", Value: value.Name(&d.Address)},
		{Key: "storage", Value: value.OptionalSize(&d.Storage)},
		{Key: "private", Value: value.OptionalSize(&d.Private)},
		{Key: "watches", Value: d.watchesValue()},
		{Key: "listen", Value: value.Text(&d.Listen)},
	}
}

// readDevices takes a number, a list of names or of mappings, or a mapping by name.
func (l loader) readDevices(n *yamltree.Node) error {
	if n.Kind == yamltree.Scalar {
		return n.Read("devices", l.deviceCount())
	}
	for i, item := range n.Items {
		d := Device{at: placeOf(item)}
		var err error
		switch {
		case n.Kind == yamltree.Mapping:
			err = d.readUnder(n.Labels[i], item)
		case item.Kind == yamltree.Scalar:
			err = item.Read("name", value.Name(&d.Name))
		default:
			err = item.ReadFields("a device", d.fields())
		}
		if err != nil {
			return err
		}
		l.Devices = append(l.Devices, d)
	}
	return checkDevices(l.Devices)
}

// readUnder reads a device whose name is a label, with any other fields under it.
func (d *Device) readUnder(label, others *yamltree.Node) error {
	if err := label.Read("name", value.Name(&d.Name)); err != nil {
		return err
	}
	if len(others.List()) == 0 {
		return nil
	}
	return others.ReadFields("a device", d.fields()[1:])
}
