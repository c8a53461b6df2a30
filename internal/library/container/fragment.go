package container

import "math/bits"

// Flags that say which optional fields a fragment's header (tfhd) and its runs of samples (trun) have.
const (
	headerHasBaseOffset  = 0x01
	headerHasDescription = 0x02
	headerHasSampleTicks = 0x08

	runFields         = 0x005 // a data offset, and the first sample's flags
	runSampleFields   = 0xf00 // each sample's length, size, flags and time offset
	runHasSampleTicks = 0x100
)

// addFragment adds the lengths of the samples in a moof box to their tracks.
func (m *movie) addFragment(r *reader, moof span) {
	for traf := range r.boxes(moof) {
		if traf.kind != "traf" {
			continue
		}
		header := r.need(traf.span, "tfhd")
		t := m.track(r, r.number(header, 4, 4))
		sampleTicks := defaultSampleTicks(r, header, t)
		for b := range r.boxes(traf.span) {
			if b.kind == "trun" {
				t.addRun(r, b.span, sampleTicks)
			}
		}
	}
}

func defaultSampleTicks(r *reader, header span, t *track) uint64 {
	flags := r.number(header, 1, 3)
	if flags&headerHasSampleTicks == 0 {
		return t.sampleTicks
	}
	offset := int64(8)
	if flags&headerHasBaseOffset != 0 {
		offset += 8
	}
	if flags&headerHasDescription != 0 {
		offset += 4
	}
	return r.number(header, offset, 4)
}

func (t *track) addRun(r *reader, run span, sampleTicks uint64) {
	flags := r.number(run, 1, 3)
	samples := r.number(run, 4, 4)
	if flags&runHasSampleTicks == 0 {
		t.addSamples(samples, sampleTicks)
		return
	}
	first := int64(8 + 4*bits.OnesCount64(flags&runFields))
	stride := int64(4 * bits.OnesCount64(flags&runSampleFields))
	for i := int64(0); i < int64(samples) && r.err == nil; i++ {
		t.addSamples(1, r.number(run, first+i*stride, 4))
	}
}

// checkFragmentIndex checks that the fragments which a sidx box lists, and which follow it, lie within the file.
func checkFragmentIndex(r *reader, sidx span) {
	const entrySize, sizeMask = 12, 1<<31 - 1
	width := timeWidth(r, sidx)
	size := r.number(sidx, 12+width, width) // the gap before the first fragment
	entries := int64(r.number(sidx, 14+2*width, 2))
	for i := int64(0); i < entries && r.err == nil; i++ {
		size += r.number(sidx, 16+2*width+i*entrySize, 4) & sizeMask
	}
	if size > uint64(r.file.Size()-sidx.end) {
		r.cutOff("its index lists fragments past its end")
	}
}

// checkLastFragment refuses a file that ends between a fragment's header and its data, or has more fragments after damage.
func checkLastFragment(r *reader, last box) {
	if last.kind == "moof" {
		r.cutOff("its last fragment is not whole")
	}
	r.checkTrailer(last.end, "moof")
}
