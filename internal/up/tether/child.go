package tether

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"iter"

	"homenet/device"
	"homenet/internal/daemon"
	"homenet/internal/input"
	"homenet/internal/peer/viewer"
)

// child is a node at the far end of the tether.
type child struct {
	launcher *Sender[Report]
	radio    radio
	node     *daemon.Node
}

// RunNode is the whole life of a process that the launcher has started. The strategies
// are the program's own policies. It ends when it is told to, or the launcher is gone.
func RunNode(in io.Reader, out io.WriteCloser, strategies []device.Strategy) error {
	c := &child{launcher: NewSender[Report](out)}
	defer func() { <-c.launcher.Close() }()
	next, stop := iter.Pull(Receive[Command](in))
	defer stop()
	first, _ := next()
	if first.Start == nil {
		return errors.New("this command is for `homenet up` to run")
	}
	if err := c.start(*first.Start, strategies); err != nil {
		c.fail(err)
		return nil
	}
	c.launcher.Send(Report{Hello: &Hello{Address: c.node.Address(), Port: c.node.Port()}})

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		select {
		case err := <-c.node.Failed():
			c.fail(err)
		case <-ctx.Done():
		}
	}()
	for command, more := next(); more; command, more = next() {
		if command.Stop != "" {
			c.node.Stop(command.Stop)
			return nil
		}
		c.obey(command)
	}
	c.node.Stop(viewer.Stopped)
	return nil
}

func (c *child) start(start Start, strategies []device.Strategy) (err error) {
	var config daemon.Config
	if err := json.Unmarshal(start.Config, &config); err != nil {
		return err
	}
	c.radio = ownRadio{daemon.NewOwnRadio(config.Settings, config.Node)}
	if start.SharedAir {
		c.radio = newSharedRadio(c.launcher)
	}
	c.node, err = daemon.Start(config, daemon.Surroundings{
		Radio: c.radio, Strategies: strategies,
		Note:   func(note string) { c.launcher.Send(Report{Note: note}) },
		Report: func(report daemon.Report) { c.launcher.Send(Report{Node: &report}) },
	})
	return err
}

func (c *child) fail(err error) {
	c.launcher.Send(Report{Fatal: &Fatal{Cause: err.Error(), IsInput: input.IsError(err)}})
}

// Err returns the failure as the node had it.
func (f Fatal) Err() error {
	if f.IsInput {
		return &input.Error{Cause: errors.New(f.Cause)}
	}
	return errors.New(f.Cause)
}

func (c *child) obey(command Command) {
	switch {
	case command.Grant != nil:
		c.radio.granted(*command.Grant)
		return
	case command.Neighbours != nil:
		c.radio.Set(*command.Neighbours)
	case command.Private != nil:
		c.node.SetPrivate(command.Private.Size)
	case command.Resign:
		c.node.Resign()
	}
	c.node.Report()
	c.launcher.Send(Report{Obeyed: true})
}
