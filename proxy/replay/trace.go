package replay

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/media"
	"homenet/proxy/oraclegeneral"
	"homenet/units"
)

// request is one row of a trace. A field whose column the trace lacks is 0.
type request struct {
	media.Viewing
	next int64         // where the object's next request is, or classic.Never
	seek units.Seconds // the display time at which the viewer wants to start
	leaf int32         // of dmp-tree
}

// columns is a set of the things that a trace can say about a request. Every
// trace gives an object and its size.
type columns uint8

const (
	timeColumn columns = 1 << iota
	lengthColumn
	deviceColumn
	seekColumn
	demandColumn // in no trace
	nextColumn   // worked out in a first pass where it is lacking

	videoColumns = timeColumn | lengthColumn
)

// String names the columns, and says how to supply them.
func (c columns) String() string {
	var names []string
	for i, name := range []string{
		"each request's time (a time column, not rounds)",
		"each video's length (give --mbps to work it out from the size)",
		"each request's viewer (a request file's device column)",
		"each viewer's starting point (a request file's seek column)",
		"each video's true request rate (only \"homenet reproduce hong\" knows it)",
	} {
		if c&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, " and ")
}

// batchSize is how many requests each cache serves before the next has its turn.
const batchSize = 1 << 13

// visitor is given a trace's requests in order. It must not keep the slice.
type visitor func([]request) error

// trace is a file that can be read from its start any number of times.
type trace interface {
	columns() columns
	scan(ctx context.Context, visit visitor) error
	// notes says what the latest scan left out or assumed.
	notes() []string
}

// openTrace tells the formats apart by content, and reads the columns that are wanted.
func openTrace(c *Config, wanted columns) (trace, error) {
	info, err := os.Stat(c.Trace)
	if err == nil && !info.Mode().IsRegular() {
		return nil, input.Errorf(c.Trace, 0, "is not a file; a trace is read more than once, and may be left compressed")
	}
	file, err := table.Open(c.Trace)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	head, err := io.ReadAll(io.LimitReader(file, oraclegeneral.HeadSize))
	if err != nil && len(head) < oraclegeneral.RecordSize {
		return nil, err // later damage is reported by the reader that meets it
	}
	isOracle, err := oraclegeneral.Detect(c.Trace, head)
	if err != nil {
		return nil, err
	}
	if isOracle {
		return newOracleTrace(c, info.Size(), oraclegeneral.KnowsNext(head))
	}
	return newRequestFile(c, wanted)
}

// deliver hands over a batch, unless the replay has been stopped.
func (c *Config) deliver(ctx context.Context, batch []request, visit visitor) error {
	if c.IgnoreSize {
		for i := range batch {
			batch[i].Size = objectUnit
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return visit(batch)
}

func (c *Config) progress(done, total int64) {
	if c.Progress != nil && done <= total {
		c.Progress(int(done), int(total))
	}
}

// errNeedsLoading ends a scan of a request file that cannot be streamed after all.
var errNeedsLoading = errors.New("the request file must be loaded whole")
