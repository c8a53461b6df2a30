package up

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"homenet/admission"
	"homenet/internal/daemon/web"
	"homenet/internal/playback"
	"homenet/media"
	"homenet/units"
)

// builtInToken begins the name of each viewing that a built-in player makes.
const builtInToken = "built-in-"

func isBuiltIn(token string) bool { return strings.HasPrefix(token, builtInToken) }

// players are the built-in ones. They ask a device over HTTP, as any player does.
type players struct {
	home      *Home
	client    *http.Client
	locations map[media.ClipID][]location // in the order of the clip's bytes
}

// location is where a device serves some bytes of a clip.
type location struct {
	bytes  admission.Range
	path   string
	offset units.Bytes // in that resource
}

func newPlayers(h *Home) *players {
	// A Transport of its own takes no proxy from the environment.
	p := &players{home: h, client: &http.Client{Transport: &http.Transport{}}, locations: map[media.ClipID][]location{}}
	for _, resource := range h.config.Index.Resources {
		var offset units.Bytes
		for _, part := range resource.Parts {
			at := location{admission.Range{From: part.From, To: part.To}, web.ClipPath(resource.Path), offset}
			p.locations[media.ClipID(part.Clip)] = append(p.locations[media.ClipID(part.Clip)], at)
			offset += at.bytes.Size()
		}
	}
	for _, list := range p.locations {
		slices.SortFunc(list, func(a, b location) int { return cmp.Compare(a.bytes.From, b.bytes.From) })
	}
	return p
}

func (p *players) close() { p.client.CloseIdleConnections() }

// watch fetches what a viewing plays. It returns when that would have finished playing, or the viewer has lost patience.
func (p *players) watch(ctx context.Context, v *playback.Viewing) {
	h, wanted := p.home, v.Wanted()
	h.mu.Lock()
	n := h.node(int(v.Device))
	base, off := web.URL(n.hello.Port), n.process == nil
	h.mu.Unlock()
	screen := &screen{bitRate: h.setup.Catalog.Clip(v.Clip).Rate, due: time.Now()}
	if off {
		// Nobody is there to ask. The clip's time passes all the same, so that rounds take time even when every device is off.
		_ = sleepUntil(ctx, screen.due.Add(duration(wanted.Size().At(screen.bitRate))))
		return
	}
	ctx, leave := context.WithCancel(ctx)
	defer leave()
	screen.buffer = min(screen.bitRate.Over(h.setup.Buffer), wanted.Size())
	if h.setup.Patience > 0 {
		screen.patience = time.AfterFunc(duration(h.setup.Patience), leave)
		defer screen.patience.Stop()
	}
	for _, at := range p.locations[v.Clip] {
		from, to := max(at.bytes.From, wanted.From), min(at.bytes.To, wanted.To)
		if from >= to {
			continue
		}
		url := fmt.Sprintf("%s%s?viewing=%s%d", base, at.path, builtInToken, v.Index)
		shift := at.offset - at.bytes.From
		if p.fetch(ctx, url, admission.Range{From: from + shift, To: to + shift}, screen) != nil {
			break // the device has recorded why
		}
	}
	_ = sleepUntil(ctx, screen.due.Add(duration((wanted.Size() - screen.shown).At(screen.bitRate))))
}

func (p *players) fetch(ctx context.Context, url string, bytes admission.Range, screen io.Writer) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", bytes.From, bytes.To-1))
	response, err := p.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close() //nolint:errcheck // It was only read.
	if response.StatusCode != http.StatusPartialContent {
		return fmt.Errorf("the device answered %s", response.Status)
	}
	_, err = io.Copy(screen, response.Body)
	return err
}

// screen works out when the video written to it has all been shown, if each byte is shown as soon as it may be.
type screen struct {
	buffer   units.Bytes // that it must have before it starts
	patience *time.Timer // which runs until then; nil if there is no limit
	bitRate  units.Rate
	due      time.Time
	shown    units.Bytes
}

func (s *screen) Write(video []byte) (int, error) {
	now := time.Now()
	switch {
	case s.shown < s.buffer:
		s.due = now.Add(duration(s.shown.At(s.bitRate)))
	case now.After(s.due):
		s.due = now
	}
	s.due = s.due.Add(duration(units.Bytes(len(video)).At(s.bitRate)))
	s.shown += units.Bytes(len(video))
	if s.patience != nil && s.shown >= s.buffer {
		s.patience.Stop()
	}
	return len(video), nil
}
