package hong

// viewer plays one chunk in each slot from start to end−1.
type viewer struct {
	video           *video
	found           *storedCopy // the whole video as it was cached when they came, or nil
	start, end      int64
	counted, missed bool
}

// chunkTally counts the viewers who missed a chunk number, and those for whom it was the last.
type chunkTally struct{ missed, last int64 }

// play serves one chunk to each viewer.
func (c *Cache) play() {
	c.ranking.begin()
	var leaving int
	if c.config.Chunked {
		leaving = c.playChunks()
	} else {
		leaving = c.playWholeVideos()
	}
	c.slot++
	if leaving > 0 {
		c.dismiss(leaving)
	}
}

// playChunks and playWholeVideos return how many of the first viewers include all who now leave.
func (c *Cache) playChunks() (leaving int) {
	viewers, slot := c.viewers, c.slot
	for i := range viewers {
		w := &viewers[i]
		if chunk := int(slot - w.start); !c.ranking.use(w.video, chunk) {
			c.miss(w, chunk)
		}
	}
	// Guaranteed hits fall only once everyone has been served.
	for i := range viewers {
		w := &viewers[i]
		c.pass(w.video, int(slot-w.start))
		if w.end == slot+1 {
			leaving = i + 1
		}
	}
	return leaving
}

func (c *Cache) playWholeVideos() (leaving int) {
	viewers, slot := c.viewers, c.slot
	for i := range viewers {
		w := &viewers[i]
		stored, chunk := w.video.stored, int(slot-w.start)
		if c.config.GradualOverwrite {
			stored = w.found
		}
		if stored == nil || chunk >= stored.filled {
			if stored != nil && chunk == stored.filled {
				stored.filled++
			}
			c.miss(w, chunk)
		}
		if w.end == slot+1 {
			leaving = i + 1
		}
	}
	return leaving
}

func (c *Cache) pass(v *video, chunk int) {
	v.needed[chunk]--
	c.ranking.passed(v, chunk)
}

func (c *Cache) miss(w *viewer, chunk int) {
	if w.counted {
		w.missed = true
		c.tallies[chunk].missed++
		c.missedBytes += w.video.chunks[chunk]
	}
}

// dismiss removes those of the first n viewers who have finished. They are
// usually the oldest, so the gaps close towards the back and the rest need not move.
func (c *Cache) dismiss(n int) {
	first := n
	for i := n - 1; i >= 0; i-- {
		if w := c.viewers[i]; w.end == c.slot {
			c.leave(w)
		} else {
			first--
			c.viewers[first] = w
		}
	}
	clear(c.viewers[:first])
	c.viewers = c.viewers[first:]
}

func (c *Cache) leave(w viewer) {
	v, played := w.video, int(w.end-w.start)
	for m := played; m < len(v.needed); m++ {
		c.pass(v, m)
	}
	if w.counted {
		c.tallies[played-1].last++
		c.stats.Bytes += c.offset(v, played)
		if !w.missed {
			c.stats.Hits++
		}
	}
	v.users--
	c.tidy(v)
}
