package terminal

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress is a bar with the time left. It draws only on a terminal, and is
// safe for concurrent use.
type Progress struct {
	out   io.Writer // nil when there is no terminal
	label string

	mu          sync.Mutex
	bar         *progressbar.ProgressBar
	done, total int
}

// NewProgress returns a bar that appears on w at the first Update.
func NewProgress(w io.Writer, label string) *Progress {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return &Progress{}
	}
	return &Progress{out: w, label: plain(label)}
}

// Update shows that done of total steps are finished. A new total, or any step
// after the last, starts the bar again.
func (p *Progress) Update(done, total int) {
	if p.out == nil || total <= 0 {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar == nil || total != p.total || p.done >= p.total {
		p.clearLocked()
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(p.out),
			progressbar.OptionSetDescription(p.label),
			progressbar.OptionSetWidth(24),
			progressbar.OptionSetPredictTime(true),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
		p.done, p.total = 0, total
	}
	p.done = min(max(p.done, done), total)
	_ = p.bar.Set(p.done) // a bar that cannot be drawn is no reason to stop a run
}

// Close wipes the bar from the terminal.
func (p *Progress) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.clearLocked()
}

func (p *Progress) clearLocked() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
