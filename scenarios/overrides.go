package scenarios

// The table of keys names these. Each clears what a flag takes the place of.

func (s *Scenario) useLinkFiles() {
	s.forgetHome()
	s.Generated = 0
}

func (s *Scenario) useGeneratedHome() {
	s.forgetHome()
	s.LinkFiles, s.Devices, s.Channels = nil, nil, nil
}

// forgetHome drops a file's own links, and what it said about them.
func (s *Scenario) forgetHome() {
	s.Name, s.Notes = "", nil
	s.Matrix, s.Reconstructed = nil, false
}

func (s *Scenario) useCacheRatio() {
	s.CacheSize = nil
	s.forgetOwnStorage()
}

func (s *Scenario) forgetOwnStorage() {
	for i := range s.Devices {
		s.Devices[i].Storage = nil
	}
}

func (s *Scenario) forgetOwnPrivateSpace() {
	for i := range s.Devices {
		s.Devices[i].Private = nil
	}
}

func (s *Scenario) forgetRequestFile() { s.RequestFile = "" }
