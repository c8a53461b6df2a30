package up

import (
	"slices"

	"homenet/device"
	"homenet/engine"
	"homenet/media"
	"homenet/units"
)

// mirror is a copy of every cache, as the devices have reported them, in the form that the recorder reads.
type mirror struct {
	home    *device.Home
	devices []*device.Device
	elite   []reportedElite
}

// reportedElite is the policy of a mirrored device. It decides nothing.
type reportedElite units.Bytes

func (*reportedElite) MakeRoom(media.ClipID) {}

func (e *reportedElite) EliteSize() units.Bytes { return units.Bytes(*e) }

func newMirror(setup *engine.Setup, layout device.Layout) *mirror {
	m := &mirror{home: device.NewHome(setup.Catalog, layout), elite: make([]reportedElite, setup.Devices())}
	strategy := device.Strategy{New: func(d *device.Device) device.Policy { return &m.elite[d.ID()] }}
	for id, storage := range setup.Storage {
		m.devices = append(m.devices, device.New(device.Config{ID: id, Storage: storage, Cold: true}, m.home, strategy))
	}
	return m
}

// set takes out before it puts in, so that the copy is never over its size.
func (m *mirror) set(id int, cached map[media.ClipID]media.BlockSet, elite units.Bytes) {
	d := m.devices[id]
	for clip, blocks := range cached {
		for _, gone := range slices.Clone(d.Held(clip)).RemoveAll(blocks) {
			d.Lose(clip, gone)
		}
	}
	for clip, blocks := range cached {
		d.PlayedBlocks(clip, blocks)
	}
	m.elite[id] = reportedElite(min(elite, d.Used()))
}

// empty forgets a device's cache. One that starts again reports all of it.
func (m *mirror) empty(id int) {
	for _, clip := range m.devices[id].Clips() {
		m.devices[id].Lose(clip, media.Span{To: media.MaxBlocks})
	}
}

// setPrivate resizes a private space. A copy that would no longer fit waits for its device to say what it has kept.
func (m *mirror) setPrivate(id int, private units.Bytes) {
	d := m.devices[id]
	d.SetPrivate(min(private, d.Config().Storage.Total-d.Used()))
}

func (m *mirror) setLayout(layout device.Layout) {
	m.home.SetLayout(layout)
	for _, d := range m.devices {
		d.Join(m.home)
	}
}
