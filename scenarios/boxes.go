package scenarios

import (
	"homenet/media"
	"homenet/scenarios/internal/value"
)

// watchesValue holds the opposite of Box, and is not set for a device that watches.
func (d *Device) watchesValue() value.Value {
	watches := !d.Box
	onOff := value.OnOff(&watches)
	v := value.Optional(&d.Box, onOff)
	v.Set = func(text string) error {
		err := onOff.Set(text)
		d.Box = !watches
		return err
	}
	return v
}

// findBoxes marks the devices that do not watch.
func (e *Experiment) findBoxes() error {
	for id, d := range e.Scenario.Devices {
		if !d.Box {
			continue
		}
		if e.Setup.Boxes == nil {
			e.Setup.Boxes = make([]bool, e.Setup.Devices())
		}
		e.Setup.Boxes[id] = true
		if e.Setup.Watchers() == 0 {
			return d.at.errorf("nobody watches in this home: every device has watches: false")
		}
	}
	return nil
}

// rounds returns a workload in which every device that watches asks for one clip a round.
func (e *Experiment) rounds(rounds int, clips media.Picker) media.Workload {
	return e.seated(media.Rounds(rounds, e.Setup.Watchers(), clips))
}

// seated takes requests that were generated for as many devices as watch, and moves them to those devices.
func (e *Experiment) seated(workload media.Workload) media.Workload {
	viewers := e.Setup.Viewers()
	for i := range workload.Requests {
		r := &workload.Requests[i]
		r.Device = int32(viewers[r.Device])
	}
	return workload
}
