package sequencer

// playRounds starts each round on idle links, and changes the caches at its end, in request order.
func (s *sequencer[S]) playRounds() error {
	var streams []S
	for next := 0; next < len(s.requests); {
		round := int(s.requests[next].Round)
		if err := s.startRound(round); err != nil {
			return err
		}
		streams = streams[:0]
		for ; next < len(s.requests) && int(s.requests[next].Round) == round; next++ {
			stream, err := s.home.Request(next)
			if err != nil {
				return err
			}
			streams = append(streams, stream)
		}
		if err := s.streamRound(round, streams); err != nil {
			return err
		}
		if err := s.endRound(round, streams); err != nil {
			return err
		}
	}
	return nil
}

func (s *sequencer[S]) startRound(round int) error {
	err := s.home.StartRound()
	for err == nil && s.events.DueAtStart(round) {
		err = s.home.Apply(s.events.Take(), 0)
	}
	return err
}

// streamRound lets the round's events take place for as long as they can affect a stream.
func (s *sequencer[S]) streamRound(round int, streams []S) error {
	for s.events.DueIn(round) {
		due := s.events.NextTime()
		ended, err := s.home.Await(due)
		if err != nil || ended && !s.anyThreatened(streams) {
			return err
		}
		if err := s.home.Apply(s.events.Take(), due); err != nil {
			return err
		}
	}
	_, err := s.home.Await(Never)
	return err
}

// endRound settles the caches, and then lets the round's remaining events take place.
func (s *sequencer[S]) endRound(round int, streams []S) error {
	for _, stream := range streams {
		s.home.Record(stream)
		if err := s.home.Commit(stream); err != nil {
			return err
		}
	}
	s.home.Sample()
	for s.events.DueIn(round) {
		if err := s.home.Apply(s.events.Take(), 0); err != nil {
			return err
		}
	}
	return nil
}
