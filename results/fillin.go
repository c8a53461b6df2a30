package results

import "encoding/json"

// FillIn derives the wait from the other figures, if the Service was saved
// before it had one. What cannot be derived becomes undefined, so that it does
// not pass for 0. A Service that has its wait is left as it is.
func (s *Service) FillIn() {
	// A run without seeks has an undefined SeekWait, so only missing keys leave it at 0.
	if s.Wait != (Latency{}) || s.Seeks > 0 || s.SeekWait != (Latency{}) {
		return
	}
	none := Undefined()
	unknown := Latency{none, none, none, none, none, none}
	played := s.Requests - s.Failed
	s.Wait = s.Startup
	if s.Stalled > 0 && played > 0 {
		s.Wait = unknown
		s.Wait.Mean = s.Startup.Mean + Number(s.Stalled)/Number(played)
	}
	s.OpeningWait, s.SeekWait, s.StartedWithin2s = s.Wait, unknown, none
	if s.Requests > 0 && (played == 0 || s.Startup.Max <= Number(PromptStart)) {
		s.StartedWithin2s = Number(played) / Number(s.Requests)
	}
}

// FillIn derives what an earlier release did not save, as far as the other
// figures allow. ReadSummary calls it. The saved figures stay as they are.
func (s *Summary) FillIn() {
	type run struct {
		engine Engine
		policy string
	}
	runs := map[run]*Metrics{}
	for _, policy := range s.Policies {
		for engine, metrics := range map[Engine]*Metrics{SimEngine: policy.Sim, LiveEngine: policy.Live} {
			if metrics == nil {
				continue
			}
			runs[run{engine, policy.Name}] = metrics
			metrics.FillIn()
			for i := range metrics.Devices {
				metrics.Devices[i].FillIn()
			}
		}
	}
	for i := range s.Comparisons {
		c := &s.Comparisons[i]
		a, b := runs[run{c.Engine, c.A}], runs[run{c.Engine, c.B}]
		if a != nil && b != nil && a.Requests == b.Requests && c.FailedOnlyA+c.FailedOnlyB == 0 {
			c.FailedOnlyA, c.FailedOnlyB = max(b.Requests-b.Failed-c.Requests, 0), max(a.Requests-a.Failed-c.Requests, 0)
		}
	}
}

// UnmarshalJSON leaves LocalStartRatio undefined if the figures were saved without it.
func (m *Metrics) UnmarshalJSON(data []byte) error {
	type fields Metrics
	m.LocalStartRatio = Undefined()
	return json.Unmarshal(data, (*fields)(m))
}

// UnmarshalJSON leaves LocalStartRatio undefined if the figures were saved without it.
func (d *DeviceMetrics) UnmarshalJSON(data []byte) error {
	type fields DeviceMetrics
	d.LocalStartRatio = Undefined()
	return json.Unmarshal(data, (*fields)(d))
}
