package report_test

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
	"homenet/results/report"
)

// browser is a headless tab that notes what its pages ask for and complain of.
type browser struct {
	tab        context.Context
	mu         sync.Mutex
	complaints []string
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Browser(t)),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	b := &browser{tab: ctx}
	require.NoError(t, chromedp.Listen(ctx, func(event any) {
		b.mu.Lock()
		defer b.mu.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			if event.Type != network.ResourceTypeDocument && !strings.HasPrefix(event.Request.URL, "data:") {
				b.complaints = append(b.complaints, "request: "+event.Request.URL)
			}
		case *log.EventEntryAdded:
			b.complaints = append(b.complaints, "console: "+event.Entry.Text)
		case *runtime.EventExceptionThrown, *runtime.EventConsoleAPICalled:
			b.complaints = append(b.complaints, fmt.Sprintf("console: %+v", event))
		}
	}))
	return b
}

// open shows a page on a phone's screen, and returns what was wrong with it.
func (b *browser) open(t *testing.T, page string) []string {
	t.Helper()
	const phone = 360
	path := filepath.Join(t.TempDir(), report.PageFile)
	require.NoError(t, os.WriteFile(path, []byte(page), 0o600))
	require.NoError(t, chromedp.Do(b.tab, chromedp.EmulateViewport(phone, 700), chromedp.Navigate((&url.URL{Scheme: "file", Path: path}).String())))
	width, err := chromedp.Run(b.tab, chromedp.Evaluate[int](`document.documentElement.scrollWidth`))
	require.NoError(t, err)
	b.mu.Lock()
	defer b.mu.Unlock()
	complaints := b.complaints
	if b.complaints = nil; width > phone {
		complaints = append(complaints, fmt.Sprint("too wide: ", width))
	}
	return complaints
}

func TestPagesOpenOfflineOnAPhone(t *testing.T) {
	b := newBrowser(t)
	faulty := strings.Join(b.open(t, `<img src="missing.png"><script>console.error("x")</script><p style="width:900px">x`), "\n")
	for _, complaint := range []string{"request:", "console:", "too wide:"} {
		require.Contains(t, faulty, complaint, "a faulty page must be noticed")
	}
	for name, h := range homes() {
		assert.Empty(t, b.open(t, draw(t, h.play(t))[report.PageFile]), name)
	}
}
