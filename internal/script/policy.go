package script

import (
	"errors"
	"fmt"
	"math"

	"go.starlark.net/starlark"

	"homenet/device"
	"homenet/device/evict"
	"homenet/media"
	"homenet/units"
)

// mostWants is how many stretches one call of wants may return.
const mostWants = 1000

// policy is a script on one device.
type policy struct {
	*evict.Queue
	script *Script
	device *device.Device
	thread *thread

	devices   []*deviceValue
	clips     []*clipValue // each made when first needed
	arguments [3]starlark.Value

	memory     *starlark.Dict
	plays      int
	lastPlayed []int // by clip: the value of plays then
	cacheSize  units.Bytes

	// The device lists a clip as stale only when that clip changes. One whose
	// score read anything else that can change is scored again every time.
	scoring  media.ClipID
	volatile []bool // by clip
	rescore  []media.ClipID
}

// wantingPolicy is a policy whose script has wants. No other may be a device.Wanter.
type wantingPolicy struct{ *policy }

func (s *Script) newPolicy(d *device.Device) device.Policy {
	names, clips := d.Home().Layout().Network.Links.Names(), d.Catalog().Len()
	p := &policy{
		script: s, device: d, thread: s.newThread(names[d.ID()]), memory: new(starlark.Dict), scoring: media.NoClip,
		clips: make([]*clipValue, clips), lastPlayed: make([]int, clips), volatile: make([]bool, clips),
		cacheSize: d.Config().Storage.Cache(),
	}
	for id, name := range names {
		p.devices = append(p.devices, &deviceValue{policy: p, id: id, name: starlark.String(name)})
	}
	rules := evict.Rules{Blocks: s.blocks, Worth: p.worth, Alpha: d.Config().Alpha, Elite: d.Config().Elite}
	if s.spare != nil {
		rules.Spare = p.spare
	}
	p.Queue = evict.New(d, rules)
	if s.wants != nil {
		return wantingPolicy{p}
	}
	return p
}

// MakeRoom tells the script what was played, and then evicts in the script's order.
func (p *policy) MakeRoom(requested media.ClipID) {
	if requested != media.NoClip {
		p.plays++
		p.lastPlayed[requested] = p.plays
		p.device.MarkStale(requested)
		if p.script.played != nil {
			p.call(p.script.played, p.clip(requested), 0)
		}
	}
	if size := p.device.Config().Storage.Cache(); size != p.cacheSize {
		p.cacheSize = size
		p.rescore = append(p.rescore, p.device.Clips()...)
	}
	for _, clip := range p.rescore {
		p.volatile[clip] = false
		p.device.MarkStale(clip)
	}
	p.rescore = p.rescore[:0]
	p.Queue.MakeRoom(requested)
}

// reads notes that the script looks at something that can change: about a clip, or about none.
func (p *policy) reads(about media.ClipID) {
	if clip := p.scoring; clip != media.NoClip && clip != about && !p.volatile[clip] {
		p.volatile[clip] = true
		p.rescore = append(p.rescore, clip)
	}
}

// call calls one of the script's functions. It returns nil if the script has failed, now or before.
func (p *policy) call(function *starlark.Function, subject starlark.Value, block int) starlark.Value {
	if fault := p.script.runaway.Load(); fault != nil {
		p.device.Fail(*fault)
	}
	if p.device.Err() != nil {
		return nil
	}
	p.arguments = [3]starlark.Value{p.devices[p.device.ID()], subject, starlark.MakeInt(block)}
	result, err := p.thread.call(function, p.arguments[:])
	if err != nil {
		fault := p.script.locate(err)
		if p.thread.ranAway {
			p.script.runaway.CompareAndSwap(nil, &fault)
		}
		p.device.Fail(fault)
		return nil
	}
	if p.memory.Len() > mostItems {
		p.device.Fail(p.script.errorAt(function.Position(), "device.memory has over %d keys", mostItems))
	}
	return result
}

// score is call for worth and spare, whose results are kept.
func (p *policy) score(function *starlark.Function, clip media.ClipID, block int) starlark.Value {
	p.scoring = clip
	result := p.call(function, p.clip(clip), block)
	p.scoring = media.NoClip
	return result
}

// refuse fails the device for the result of the last call.
func (p *policy) refuse(function *starlark.Function, result starlark.Value, format string, args ...any) {
	p.device.Fail(p.script.errorAt(returnOf(function, p.arguments[:], result), format, args...))
}

func (p *policy) worth(clip media.ClipID, block int) float64 {
	result := p.score(p.script.worth, clip, block)
	if result == nil {
		return 0
	}
	worth, isNumber := starlark.AsFloat(result)
	switch {
	case !isNumber:
		p.refuse(p.script.worth, result, "worth must return a number, but for %v it returned %s", p.clip(clip), describe(result))
	case math.IsNaN(worth):
		p.refuse(p.script.worth, result, "worth must return a number, but for %v it returned NaN", p.clip(clip))
	default:
		return worth
	}
	return 0
}

// spare asks once about the whole clip, or about each block that is held if the function takes a block.
func (p *policy) spare(clip media.ClipID, into media.BlockSet) media.BlockSet {
	if !p.script.blocks || p.script.spare.NumParams() < 3 {
		if p.isSpare(clip, 0) {
			into = into.Add(media.Span{To: p.device.Catalog().Blocks(clip)})
		}
		return into
	}
	for _, span := range p.device.Held(clip) {
		for block := span.From; block < span.To; block++ {
			if p.isSpare(clip, block) {
				into = into.Add(media.Span{From: block, To: block + 1})
			}
		}
	}
	return into
}

func (p *policy) isSpare(clip media.ClipID, block int) bool {
	result := p.score(p.script.spare, clip, block)
	spare, ok := result.(starlark.Bool)
	if !ok && result != nil {
		p.refuse(p.script.spare, result, "spare must return True or False, but for %v it returned %s", p.clip(clip), describe(result))
	}
	return bool(spare)
}

// Wants asks the script what to fetch ahead.
func (p wantingPolicy) Wants(request device.Request) []device.Want {
	result := p.call(p.script.wants, &requestValue{policy: p.policy, Request: request}, 0)
	if result == nil || result == starlark.None {
		return nil
	}
	wants, err := p.readWants(result)
	if err != nil {
		p.refuse(p.script.wants, result, "wants must return a list of (clip, from, to), but %w", err)
	}
	return wants
}

// readWants cuts each stretch off at the end of its clip.
func (p *policy) readWants(result starlark.Value) ([]device.Want, error) {
	list, ok := asList(result)
	switch {
	case !ok:
		return nil, fmt.Errorf("it returned %s", describe(result))
	case list.Len() > mostWants:
		return nil, fmt.Errorf("it returned %d, over the limit of %d", list.Len(), mostWants)
	}
	var wants []device.Want
	for i := range list.Len() {
		want, err := readWant(list.Index(i))
		if err != nil {
			return nil, err
		}
		want.To = min(want.To, p.device.Catalog().Clip(want.Clip).Length)
		if want.From < want.To {
			wants = append(wants, want)
		}
	}
	return wants, nil
}

func readWant(item starlark.Value) (device.Want, error) {
	parts, ok := asList(item)
	if !ok || parts.Len() != 3 {
		return device.Want{}, fmt.Errorf("one item is %s", describe(item))
	}
	clip, ok := parts.Index(0).(*clipValue)
	if !ok {
		return device.Want{}, fmt.Errorf("one clip is %s", describe(parts.Index(0)))
	}
	from, hasFrom := starlark.AsFloat(parts.Index(1))
	to, hasTo := starlark.AsFloat(parts.Index(2))
	if !hasFrom || !hasTo || !(0 <= from && from <= to) {
		return device.Want{}, errors.New(describe(item) + " needs seconds with 0 <= from <= to")
	}
	return device.Want{Clip: clip.id, From: units.Seconds(from), To: units.Seconds(to)}, nil
}

func asList(value starlark.Value) (starlark.Indexable, bool) {
	switch list := value.(type) {
	case *starlark.List:
		return list, true
	case starlark.Tuple:
		return list, true
	}
	return nil, false
}
