package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/media"
	"homenet/proxy/oraclegeneral"
)

// oracleTrace is a file in libCacheSim's oracleGeneral format.
type oracleTrace struct {
	*Config
	records int64 // if the file is not compressed; otherwise 0
	skipped int64
	has     columns
}

func newOracleTrace(c *Config, fileSize int64, knowsNext bool) (trace, error) {
	if c.Catalog != "" {
		return nil, input.Errorf("--catalog", 0, "is for request files, and %s is an oracleGeneral trace", c.Trace)
	}
	t := &oracleTrace{Config: c, has: timeColumn}
	if c.Rate > 0 {
		t.has |= lengthColumn
	}
	if knowsNext {
		t.has |= nextColumn
	}
	if !compressed(c.Trace) {
		t.records = fileSize / oraclegeneral.RecordSize
	}
	return t, nil
}

// compressed goes by the name, which is enough for deciding on a progress bar.
func compressed(path string) bool {
	return strings.HasSuffix(path, ".zst") || strings.HasSuffix(path, ".gz")
}

func (t *oracleTrace) columns() columns { return t.has }

func (t *oracleTrace) notes() (notes []string) {
	if t.skipped > 0 {
		notes = append(notes, fmt.Sprintf("%s: records of size 0 are left out, as libCacheSim does (%d of them)", t.Trace, t.skipped))
	}
	if t.Rate > 0 {
		notes = append(notes, fmt.Sprintf("%s: each object is taken as a video of %v", t.Trace, t.Rate))
	}
	return notes
}

func (t *oracleTrace) scan(ctx context.Context, visit visitor) error {
	file, err := table.Open(t.Trace)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	reader := oraclegeneral.NewReader(file, t.Trace)
	records, batch := make([]oraclegeneral.Record, batchSize), make([]request, batchSize)
	for done := int64(0); ; {
		n, err := reader.Read(records)
		t.skipped = reader.Skipped()
		switch {
		case errors.Is(err, io.EOF) && done == 0:
			return input.Errorf(t.Trace, 0, "the trace has no requests of a size above 0")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		for i, r := range records[:n] {
			batch[i].Viewing, batch[i].next = media.Viewing{Object: r.Object, Time: r.Time, Size: r.Size}, r.Next
			if t.Rate > 0 {
				batch[i].Length = r.Size.At(t.Rate)
			}
		}
		if err := t.deliver(ctx, batch[:n], visit); err != nil {
			return err
		}
		done += int64(n)
		t.progress(done+t.skipped, t.records)
	}
}
