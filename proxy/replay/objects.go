package replay

import (
	"errors"
	"slices"

	"homenet/proxy/classic"
	"homenet/proxy/oraclegeneral"
	"homenet/units"
)

// objectCache runs a policy that keeps whole objects, however much of them is watched.
type objectCache struct {
	classic.Cache
	tally
	coming [classic.Lookahead]classic.Request
}

func wholeObjects(name string, newCache func(units.Bytes) classic.Cache) method {
	return method{name: name, online: func(_ *setup, capacity units.Bytes) (cache, error) {
		return &objectCache{Cache: newCache(capacity)}, nil
	}}
}

func (c *objectCache) serve(batch []request) error {
	for part := range slices.Chunk(batch, classic.Lookahead) {
		coming := c.coming[:len(part)]
		for i := range part {
			coming[i] = classic.Request{Object: part[i].Object, Size: part[i].Size, Next: part[i].next}
		}
		c.Expect(coming)
		for _, r := range coming {
			if c.Access(r) {
				c.add(r.Size, 0)
			} else {
				c.add(r.Size, r.Size)
			}
		}
	}
	return nil
}

func (c *objectCache) finish() (tally, error) {
	c.countsStarts, c.delayed = true, c.misses
	return c.tally, nil
}

// beladyCache notices a trace whose converter left the next requests blank.
type beladyCache struct {
	objectCache
	foretold bool
}

func belady() method {
	return method{
		name: "belady", needs: nextColumn, yardstick: true,
		notes: []string{"belady knows the future. It bounds the policies that admit every miss only when all objects have one size."},
		online: func(_ *setup, capacity units.Bytes) (cache, error) {
			return &beladyCache{objectCache: objectCache{Cache: classic.NewBelady(capacity)}}, nil
		},
	}
}

func (c *beladyCache) serve(batch []request) error {
	if slices.ContainsFunc(batch, func(r request) bool { return r.next == oraclegeneral.Unknown }) {
		return errors.New("the first records say when their objects are next requested, but later ones do not; leave it out of --policy")
	}
	c.foretold = c.foretold || slices.ContainsFunc(batch, func(r request) bool { return r.next > 0 && r.next != classic.Never })
	return c.objectCache.serve(batch)
}

func (c *beladyCache) finish() (tally, error) {
	if !c.foretold && c.misses < c.requests {
		return tally{}, errors.New("objects are requested again, but no record says when; leave it out of --policy")
	}
	return c.objectCache.finish()
}
