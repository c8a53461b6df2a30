package scenarios

// CheckWarmUp refuses a warm-up that leaves no request to measure: in the
// simulator or, if live, on real peers that replay its first requests.
func (e *Experiment) CheckWarmUp(live bool) error {
	s := e.Scenario
	skipped, all := e.Setup.WarmUpRequests(e.Workload), len(e.Workload.Requests)
	switch {
	case skipped == 0:
		return nil
	case skipped == all && s.generates(People):
		return s.errorf("warm-up", "%d takes in all %d requests, and leaves nothing to measure; lower it, or raise --days", s.WarmUp, all)
	case skipped == all && s.RequestFile == "":
		return s.errorf("warm-up", "%d of %d rounds leaves nothing to measure; lower it, or raise --rounds", s.WarmUp, s.Rounds)
	case skipped == all:
		return s.errorf("warm-up", "%d takes in all %d requests, and leaves nothing to measure", s.WarmUp, all)
	case !live || e.Continues():
		return nil
	}
	replayed, err := e.LiveWorkload()
	if err != nil {
		return err
	}
	if len(replayed.Requests) <= skipped {
		return s.errorf("warm-up", "it takes %d requests, and real peers play only the first %d; lower it, or raise --live-requests",
			skipped, len(replayed.Requests))
	}
	return nil
}
