package explain

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"homenet/internal/table"
	"homenet/results"
	"homenet/units"
)

// rowReader reads the rows of a saved requests file.
type rowReader struct {
	*table.Reader
	engine, policy, round, device, clip, outcome, startup, promised, time, stalled table.Column
}

// readRows visits the rows of one engine, and of one policy unless that is empty.
func readRows(ctx context.Context, path string, engine results.Engine, policy string, visit func(Row)) error {
	file, err := table.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	r := &rowReader{}
	if r.Reader, err = table.NewReader(path, file, table.Options{}); err != nil {
		return err
	}
	if err := r.findColumns(); err != nil {
		return err
	}
	counts := map[string]int{}
	for r.Next() && ctx.Err() == nil {
		if r.Cell(&r.engine) != string(engine) {
			continue
		}
		row := Row{Engine: engine}
		if row.Policy, err = r.Name(&r.policy); err != nil {
			return err
		}
		if policy != "" && row.Policy != policy {
			continue
		}
		counts[row.Policy]++
		row.Request = counts[row.Policy]
		if err := r.read(&row); err != nil {
			return err
		}
		visit(row)
	}
	return cmp.Or(r.Err(), ctx.Err())
}

func (r *rowReader) findColumns() error {
	r.engine.Role, r.policy.Role, r.round.Role, r.device.Role, r.clip.Role = "engine", "policy", "round", "device", "clip"
	r.outcome.Role, r.startup.Role, r.promised.Role, r.time.Role, r.stalled.Role = "outcome", "startups", "promiseds", "times", "stalleds"
	columns := []*table.Column{&r.engine, &r.policy, &r.round, &r.device, &r.clip, &r.outcome, &r.startup, &r.promised, &r.time, &r.stalled}
	for _, column := range columns {
		column.Names = column.Role
	}
	found, err := r.Header(columns, func() bool {
		for _, column := range columns {
			if !column.Found() {
				return false
			}
		}
		return true
	})
	if err != nil || found {
		return err
	}
	return r.Errorf("is not as homenet saves it: its header needs engine, policy, round, device, clip, startup_s, promised_s, outcome, time_s and stalled_s")
}

func (r *rowReader) read(row *Row) (err error) {
	number := func(column *table.Column, needed bool) results.Number {
		cell := r.Cell(column)
		if cell == "" && !needed {
			return results.Undefined()
		}
		x, parseErr := strconv.ParseFloat(cell, 64)
		if err == nil && (parseErr != nil || x < 0 || math.IsNaN(x) || math.IsInf(x, 0)) {
			err = r.Errorf("%s is %s, which is not a number as homenet saves it", column.Label(), table.Quote(cell))
		}
		return results.Number(x)
	}
	row.Outcome = r.Cell(&r.outcome)
	if row.Outcome != played && row.Outcome != failed && row.Outcome != gaveUp {
		return r.Errorf("the outcome %s is none of %s, %s and %s", table.Quote(row.Outcome), played, failed, gaveUp)
	}
	row.Round, row.Time = int(number(&r.round, true)), units.Seconds(number(&r.time, true))
	row.Startup, row.Stalled = number(&r.startup, row.Outcome != failed), number(&r.stalled, row.Outcome != failed)
	row.Promised = number(&r.promised, row.Outcome == played)
	if err != nil {
		return err
	}
	if row.Viewer, err = r.Name(&r.device); err != nil {
		return err
	}
	row.Clip, err = r.Name(&r.clip)
	return err
}
