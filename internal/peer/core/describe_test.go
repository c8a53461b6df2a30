package core

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	"homenet/internal/peer/wire"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// This file is how transcripts print things. Sizes are in megabytes and times in seconds.

func kindOf(message proto.Message) string {
	return strings.ToLower(string(proto.MessageName(message).Name()))
}

func nodeName[N int | int32](node N) string {
	switch int(node) {
	case linkmodel.Origin:
		return "origin"
	case wire.Everyone:
		return "all"
	}
	return fmt.Sprint(node)
}

func list[T any](items []T, separator string, describe func(T) string) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = describe(item)
	}
	return strings.Join(words, separator)
}

func short[N ~float64](x N) string {
	return strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%.3f", float64(x)+1e-9), "0"), ".")
}

func megabytes[N ~int64](size N) string { return short(float64(size) / float64(megabyte)) }

func describeBlocks(blocks media.BlockSet) string {
	return "[" + list(blocks, " ", func(s media.Span) string { return fmt.Sprintf("%d-%d", s.From, s.To) }) + "]"
}

func describeHeld(h *wire.Held) string {
	return fmt.Sprintf("clip %d %s", h.Clip, describeBlocks(h.Blocks()))
}

func describeHolders(holders []media.Holding) string {
	if len(holders) == 0 {
		return "nobody"
	}
	return list(holders, " ", func(h media.Holding) string { return fmt.Sprint(h.Device, describeBlocks(h.Blocks)) })
}

func describeTransfer(t *wire.Transfer) string {
	paths := list(t.Paths, " and ", func(p *wire.Path) string {
		return list(p.Nodes, ">", nodeName) + " at " + short(units.Rate(p.Rate)/megabytePerSecond)
	})
	return fmt.Sprintf("%s-%s by %s from %s s", megabytes(t.From), megabytes(t.To), paths, short(t.Start))
}

func describeVersion(v version) string { return fmt.Sprintf("v%d.%d", v>>32, uint32(v)) }

func optional(shown bool, text string) string {
	if shown {
		return text
	}
	return ""
}

func describeClaim(m *wire.Claim) string {
	text := fmt.Sprintf("clip %d, held by %s", m.Clip, describeHolders(wire.ModelHolders(m.Holders)))
	for _, r := range wire.ModelRanges(m.Missing) {
		text += fmt.Sprintf(", lacks %s-%s", megabytes(r.From), megabytes(r.To))
	}
	return text + optional(m.Booking != nil, ", shows its ticket") + optional(m.Hopeful, ", hopeful")
}

func describe(message wire.Body) string {
	switch m := message.(type) {
	case *wire.Holdings:
		return fmt.Sprint(strings.ToLower(m.Kind.String()), " ", describeVersion(m.Version), " ", list(m.Clips, ", ", describeHeld))
	case *wire.Requested:
		return fmt.Sprintf("%s clip %d", describeVersion(m.Version), m.Clip)
	case *wire.Tally:
		return fmt.Sprintf("clips %v, counts %v", m.Clips, m.Counts)
	case *wire.Versions:
		return fmt.Sprintf("holdings %s, counts %s", describeVersion(m.Holdings), describeVersion(m.Counts))
	case *wire.Resend:
		return optional(m.Holdings, "holdings") + optional(!m.Holdings, "counts")
	case *wire.Lookup:
		return fmt.Sprintf("clip %d", m.Clip)
	case *wire.Found:
		return describeHolders(wire.ModelHolders(m.Holders))
	case *wire.Claim:
		return describeClaim(m)
	case *wire.Ruling:
		booking := fmt.Sprintf(", wait %s s: %s", short(m.Booking.GetWait()), list(m.Booking.GetTransfers(), "; ", describeTransfer))
		return strings.ToLower(m.Outcome.String()) + optional(m.Booking != nil, booking)
	case *wire.Lead:
		return fmt.Sprintf("term %d, device %d", m.Term, m.Leader)
	case *wire.Order:
		return fmt.Sprintf("attempt %d: %s", m.Attempt, list(m.Transfers, "; ", describeTransfer))
	case *wire.Answer:
		if m.Refusal != nil {
			return "no, it holds " + describeHeld(m.Refusal)
		}
		return "yes"
	case *wire.Ack:
		return megabytes(m.Received)
	case *wire.Done:
		return fmt.Sprintf("attempt %d", m.Attempt) + optional(m.Served, ", served")
	case *wire.Keep:
		return describeHeld(m.Blocks)
	}
	return ""
}

func describeStatus(s Status) string {
	switch {
	case s.Failed:
		return "has failed"
	case s.Ended:
		return fmt.Sprintf("has it all: start-up %s s, stalled %s s, cuts %d; MB arrived %s, wireless %s, origin %s", short(s.Startup),
			short(s.Stalled), s.Cuts, megabytes(s.Counted.Arrived), megabytes(s.Counted.Wireless), megabytes(s.Counted.Origin))
	case s.Waiting:
		return "is stranded"
	}
	return ""
}
