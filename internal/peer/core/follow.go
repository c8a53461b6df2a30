package core

import (
	"slices"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/linkmodel"
)

// This file is a viewer's part in merging.

// unbooked is a stream as it was before it took a merged ticket.
type unbooked struct {
	playback.Viewing
	everBooked bool
}

// fetches returns the transfers that others may follow through the gateway.
func (c *Core) fetches(v *stream) []admission.Transfer {
	if c.config.Rules.Merge == 0 || v.Want {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(v.Ticket.Transfers), func(t admission.Transfer) bool { return t.Server != linkmodel.Origin })
}

// askGatewayFirst has the gateway hear of a fetch before its first byte, and refuse a merged ticket before any other server starts.
func (c *Core) askGatewayFirst(v *stream) {
	if len(c.fetches(v)) == 0 && !v.Ticket.Merged() {
		return
	}
	gateway := c.topology.Network.Gateway
	others := slices.DeleteFunc(v.servers, func(server int) bool { return server == gateway })
	v.servers = append([]int{gateway}, others...)
}

// onUnmerged has a stream admitted again, as the gateway will not feed it.
func (c *Core) onUnmerged(v *stream, advice wire.Answer_Unmerged) {
	v.alone = advice == wire.Answer_ALONE
	if v.ordered == 0 && v.before != nil {
		// Nothing was sent on this ticket, so it is as if it had not been given.
		v.Viewing, v.everBooked = v.before.Viewing, v.before.everBooked
		v.missing, v.servers = nil, nil
	} else if v.awaiting != nobody {
		// Most often the answer on its way is a new ticket, since admission has seen the same fault.
		v.broken = true
		return
	}
	c.askAgain(v)
}

// withFeedsOver returns some transfers as if their feeds had brought everything. An eager
// fetch may be long over while its booking is not, and only the gateway knows.
func withFeedsOver(transfers []admission.Transfer) []admission.Transfer {
	for i, t := range transfers {
		if t.Feed != nil {
			transfers[i].Feed = &admission.Feed{Ticket: t.Feed.Ticket, Bytes: t.Feed.Bytes}
		}
	}
	return transfers
}
