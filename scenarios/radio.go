package scenarios

// Radio is the part of a scenario that says how links share the air, and how devices are ranked by them.
type Radio struct {
	CollisionCost float64 // 0 leaves it to the radio model
}

// radioSettings lists its keys that are also flags.
func (s *Scenario) radioSettings() []setting { return nil }

// radioFileSettings lists its keys that have no flag.
func (s *Scenario) radioFileSettings() []setting { return nil }

// saveRadio writes the keys that have no flag.
func (s saver) saveRadio() {}
