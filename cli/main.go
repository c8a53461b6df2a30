// Package cli is the homenet command, for a program that wants it with policies of its own.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"homenet/device"
	"homenet/internal/input"
	"homenet/internal/version"
)

// Exit statuses other than success.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// Main runs the command line of this process, and exits. Any strategies join the
// built-in policies in every command, and are among those compared by default.
//
// "homenet up" starts the program again for each device, so a program must
// give the same strategies each time, and write nothing to standard output first.
func Main(strategies ...device.Strategy) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := execute(withPolicies(ctx, strategies), os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

type policiesKey struct{}

func withPolicies(ctx context.Context, own []device.Strategy) context.Context {
	return context.WithValue(ctx, policiesKey{}, own)
}

// ownPolicies returns, from a command's context, the strategies that the program gave to Main.
func ownPolicies(ctx context.Context) []device.Strategy {
	own, _ := ctx.Value(policiesKey{}).([]device.Strategy)
	return own
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "homenet",
		Short:         "Find out which caching policy starts a video soonest in a wireless home",
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		newRunCommand(),
		newSimCommand(),
		newUpCommand(),
		newNodeCommand(),
		newDeployCommand(),
		newDeviceCommand(),
		newLinksCommand(),
		newCheckCommand(),
		newSweepCommand(),
		newInitCommand(),
		newReproduceCommand(allStudies()),
		newReportCommand(),
		newExplainCommand(),
		newProxyCommand(),
	)
	return root
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// An error before any command starts is about the command line itself.
	started := false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }

	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "homenet: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "homenet:", err)
	if !started || input.IsError(err) {
		return exitBadInput
	}
	return exitFailed
}
