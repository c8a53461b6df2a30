package script

import (
	"errors"
	"fmt"
	"strings"

	"go.starlark.net/starlark"

	"homenet/device"
	"homenet/media"
	"homenet/units"
)

// view is what the values that a script sees have in common: they show the home as it is now, and cannot change it.
type view struct{}

func (view) Freeze()              {}
func (view) Truth() starlark.Bool { return true }

func noSuchAttribute(value starlark.HasAttrs, name string) error {
	return fmt.Errorf("a %s has no attribute %s; it has %s", value.Type(), name, strings.Join(value.AttrNames(), ", "))
}

// deviceValue is a device: the script's own, or one of a clip's holders.
type deviceValue struct {
	view
	policy *policy
	id     int
	name   starlark.String
}

func (d *deviceValue) Type() string          { return "device" }
func (d *deviceValue) String() string        { return "device(" + d.name.String() + ")" }
func (d *deviceValue) Hash() (uint32, error) { return uint32(d.id), nil }

func (d *deviceValue) AttrNames() []string {
	return []string{"name", "place", "cache_bytes", "watches", "gateway", "plays", "memory"}
}

func (d *deviceValue) Attr(name string) (starlark.Value, error) {
	p, home := d.policy, d.policy.device.Home()
	own := d.id == p.device.ID()
	switch name {
	case "name":
		return d.name, nil
	case "place":
		return starlark.MakeInt(home.Place(d.id)), nil
	case "cache_bytes":
		if own {
			return starlark.MakeInt64(int64(p.device.Config().Storage.Cache())), nil
		}
		return starlark.MakeInt64(int64(home.CacheSize(d.id))), nil
	case "watches":
		return starlark.Bool(home.Watches(d.id)), nil
	case "gateway":
		return starlark.Bool(d.id == home.Layout().Network.Gateway), nil
	case "plays", "memory":
		if !own {
			return nil, fmt.Errorf("a device knows only its own %s", name)
		}
		p.reads(media.NoClip)
		if name == "plays" {
			return starlark.MakeInt(p.plays), nil
		}
		return p.memory, nil
	}
	return nil, noSuchAttribute(d, name)
}

// clipValue is a clip, as one device knows it.
type clipValue struct {
	view
	policy *policy
	id     media.ClipID
	bytes  starlark.Value // kept, since a large number costs an allocation
}

func (p *policy) clip(id media.ClipID) *clipValue {
	if p.clips[id] == nil {
		p.clips[id] = &clipValue{policy: p, id: id, bytes: starlark.MakeInt64(int64(p.device.Catalog().Clip(id).Size()))}
	}
	return p.clips[id]
}

func (c *clipValue) Type() string          { return "clip" }
func (c *clipValue) Hash() (uint32, error) { return uint32(c.id), nil }

func (c *clipValue) String() string {
	return fmt.Sprintf("clip(%q)", c.policy.device.Catalog().Clip(c.id).Name)
}

func (c *clipValue) AttrNames() []string {
	return []string{
		"name", "bytes", "mbps", "seconds", "blocks", "next", "requests", "popularity", "last_played", "holders", "holders_of", "end_of",
	}
}

func (c *clipValue) Attr(name string) (starlark.Value, error) {
	catalog := c.policy.device.Catalog()
	switch name {
	case "name":
		return starlark.String(catalog.Clip(c.id).Name), nil
	case "bytes":
		return c.bytes, nil
	case "mbps":
		return starlark.Float(catalog.Clip(c.id).Rate / units.Mbps), nil
	case "seconds":
		return starlark.Float(catalog.Clip(c.id).Length), nil
	case "blocks":
		return starlark.MakeInt(catalog.Blocks(c.id)), nil
	case "next":
		if next := catalog.Next(c.id); next != media.NoClip {
			return c.policy.clip(next), nil
		}
		return starlark.None, nil
	case "end_of":
		return c.method(name, func(block int) starlark.Value { return starlark.Float(catalog.Start(c.id, block+1)) }), nil
	}
	return c.changingAttr(name)
}

func (c *clipValue) changingAttr(name string) (starlark.Value, error) {
	p := c.policy
	p.reads(c.id)
	switch name {
	case "requests":
		return starlark.MakeInt64(p.device.Home().Requests(c.id)), nil
	case "popularity":
		return starlark.Float(p.device.Home().Popularity(c.id)), nil
	case "last_played":
		return starlark.MakeInt(p.lastPlayed[c.id]), nil
	case "holders":
		if p.script.blocks {
			return c.holders(media.Span{}), nil
		}
		return c.holders(media.Span{To: p.device.Catalog().Blocks(c.id)}), nil
	case "holders_of":
		return c.method(name, func(block int) starlark.Value { return c.holders(media.Span{From: block, To: block + 1}) }), nil
	}
	return nil, noSuchAttribute(c, name)
}

// holders lists the devices that hold all of some blocks, or any of the clip if the span is empty.
func (c *clipValue) holders(blocks media.Span) starlark.Value {
	holdings := c.policy.device.Home().Holders(c.id)
	devices := make([]starlark.Value, 0, len(holdings))
	for _, holding := range holdings {
		if blocks.To == 0 || holding.Blocks.Covers(blocks) {
			devices = append(devices, c.policy.devices[holding.Device])
		}
	}
	return starlark.NewList(devices)
}

// method returns a function of one of the clip's blocks.
func (c *clipValue) method(name string, of func(block int) starlark.Value) starlark.Value {
	return starlark.NewBuiltin(name,
		func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
			var block int
			if err := starlark.UnpackPositionalArgs(name, args, named, 1, &block); err != nil {
				return nil, err
			}
			if blocks := c.policy.device.Catalog().Blocks(c.id); block < 0 || block >= blocks {
				return nil, fmt.Errorf("%s: %v has blocks 0 to %d, and no block %d", name, c, blocks-1, block)
			}
			return of(block), nil
		})
}

// requestValue is a viewer pressing play.
type requestValue struct {
	view
	policy *policy
	device.Request
}

func (r *requestValue) Type() string          { return "request" }
func (r *requestValue) Hash() (uint32, error) { return 0, errors.New("unhashable type: request") }
func (r *requestValue) AttrNames() []string   { return []string{"viewer", "clip", "seek", "time"} }

func (r *requestValue) String() string {
	return fmt.Sprintf("request(%v, %v)", r.policy.devices[r.Viewer].name, r.policy.clip(r.Clip))
}

func (r *requestValue) Attr(name string) (starlark.Value, error) {
	switch name {
	case "viewer":
		return r.policy.devices[r.Viewer].name, nil
	case "clip":
		return r.policy.clip(r.Clip), nil
	case "seek":
		return starlark.Float(r.Seek), nil
	case "time":
		return starlark.Float(r.Time), nil
	}
	return nil, noSuchAttribute(r, name)
}
