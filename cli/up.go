package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"homenet/internal/daemon/store"
	"homenet/internal/daemon/web"
	"homenet/internal/input"
	"homenet/internal/outdir"
	"homenet/internal/present/terminal"
	"homenet/internal/up"
	"homenet/internal/up/dashboard"
	"homenet/internal/up/state"
	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

// The dashboard takes the first free port of so many from usualPort on, unless --port says otherwise.
const (
	usualPort  = 8640
	portsTried = 100
)

// upFlags are the flags of `homenet up`.
type upFlags struct {
	scenario *scenarioFlags
	out      output

	media, state, duration string
	port                   int
	viewers                bool
}

func newUpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "up [SCENARIO]",
		Short: "Keep a home running, with real video for any player",
		Long: "Start each device as a process of its own, with a cache on disk and an address from which any player can\n" +
			"watch through the home. It runs one policy until Ctrl-C, and then saves the results.\n\n" + scenarioHelp(),
		Example: "  homenet up uk1x\n  homenet up home.yaml --media ~/Videos --state home-state\n  homenet up uk0.5x --viewers --duration 10m --policy dcoord",
		Args:    cobra.MaximumNArgs(1),
	}
	u, flags := &upFlags{scenario: bindStanding(cmd)}, cmd.Flags()
	flags.StringVar(&u.media, "media", "", "the origin serves the videos in `DIR` (default: demo clips)")
	flags.StringVar(&u.state, "state", "", "keep the devices' keys and caches in `DIR` from run to run (default: a temporary folder)")
	flags.IntVar(&u.port, "port", 0, fmt.Sprintf("the dashboard's port `N`; 0 picks a free one (default: %d, or the next that is free)", usualPort))
	flags.BoolVar(&u.viewers, "viewers", false, "built-in viewers watch the scenario's workload, and its events take place")
	flags.StringVar(&u.duration, "duration", "", "stop after this `DURATION`, such as 10m (default: at Ctrl-C)")
	u.out.bind(flags)
	flags.Lookup("json").Usage = "print the addresses as one line of JSON, and nothing else"
	flags.Lookup("cold").Usage = "empty the caches of the --state folder"
	cmd.RunE = u.run
	return cmd
}

// bindStanding gives a command the scenario flags of a home with real video, with that home's defaults in their help.
func bindStanding(cmd *cobra.Command) *scenarioFlags {
	bound, flags := bindScenario(cmd, standingKeys), cmd.Flags()
	policy, blocks := flags.Lookup("policy"), flags.Lookup("block-length")
	policy.Usage, policy.DefValue, blocks.DefValue = "the `POLICY` that every device runs; any but oracle", "domical-block", "4"
	flags.Lookup("cache-ratio").Usage = "all caches together are `X` times the media"
	return bound
}

// standingKeys leaves out what only generated clips, or rounds in model time, can use.
func standingKeys(key scenarios.Key) bool {
	return key.Name == "derate" || !key.Live && !slices.Contains([]string{"catalog", "clips", "bit-rates", "warm-up"}, key.Name)
}

func (u *upFlags) run(cmd *cobra.Command, args []string) (err error) {
	defer stopAtHangUp(cmd)()
	scenario, err := u.scenario.load(args)
	if err != nil {
		return err
	}
	limit, err := u.limit()
	if err != nil {
		return err
	}
	if err := checkApart(u.media, u.state); err != nil {
		return err
	}
	folder, err := state.Open(u.state)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	config, err := u.configure(cmd, scenario, folder)
	if err != nil {
		return err
	}
	dir, err := u.out.prepare(config.Experiment.Name, results.RequestsFile, results.ViewingsFile, scenarios.FileName, scenarios.InputFolder)
	if err != nil {
		return err
	}
	listener, err := u.listen(cmd)
	if err != nil {
		return err
	}
	defer listener.Close() //nolint:errcheck // The server has usually closed it.
	if scenario.Cold {
		if err := folder.EmptyCaches(); err != nil {
			return err
		}
	}
	home, err := up.Launch(cmd.Context(), config)
	if err != nil {
		return err
	}
	server := web.Serve(listener, dashboard.New(home, config.Experiment))
	err = u.stand(cmd, home, web.URL(web.Port(listener)), limit)
	_ = server.Close() // its listener is all that could fail to close
	return errors.Join(err, u.save(cmd, dir, home, err))
}

// stopAtHangUp makes closing the terminal the same as Ctrl-C, unless that is ignored, as under nohup. It returns what undoes this.
func stopAtHangUp(cmd *cobra.Command) (undo func()) {
	if signal.Ignored(syscall.SIGHUP) {
		return func() {}
	}
	ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGHUP)
	cmd.SetContext(ctx)
	// Whatever read the output may be gone too, and a write to it must not end the process before it has saved.
	pipe := make(chan os.Signal, 1)
	signal.Notify(pipe, syscall.SIGPIPE)
	return func() {
		stop()
		signal.Stop(pipe)
	}
}

// limit returns how long the home is to stand, or 0.
func (u *upFlags) limit() (time.Duration, error) {
	if u.duration == "" {
		return 0, nil
	}
	seconds, err := units.ParseSeconds(u.duration)
	if err == nil && !(seconds > 0 && seconds <= 3650*units.Day) {
		err = errors.New("it must be above 0 and at most ten years")
	}
	if err != nil {
		return 0, &input.Error{Source: "--duration", Cause: err}
	}
	return max(time.Duration(float64(seconds)*float64(time.Second)), 1), nil
}

func (u *upFlags) configure(cmd *cobra.Command, scenario *scenarios.Scenario, folder *state.Folder) (config up.Config, err error) {
	var notes sync.Mutex
	config = up.Config{State: folder, Note: func(note string) {
		notes.Lock()
		defer notes.Unlock()
		terminal.Note(cmd.ErrOrStderr(), note)
	}}
	config.Media, config.Index, err = findMedia(cmd, u.media, folder)
	if err != nil {
		return config, err
	}
	build := scenario.BuildStanding
	if u.media == "" {
		build = scenario.BuildDemo
	}
	config.Experiment, err = build(cmd.Context(), store.Clips(config.Index))
	if err != nil {
		return config, err
	}
	if len(config.Experiment.Setup.Events) > 0 && !u.viewers {
		config.Note("The scenario's events take place only with --viewers.")
	}
	self, err := os.Executable()
	config.Command = []string{self, nodeCommand}
	return config, err
}

func (u *upFlags) listen(cmd *cobra.Command) (net.Listener, error) {
	if cmd.Flags().Changed("port") {
		listener, err := web.Listen(u.port)
		if err != nil {
			return nil, input.Errorf("--port", 0, "%w; give another, or 0 for any that is free", err)
		}
		return listener, nil
	}
	for port := usualPort; port < usualPort+portsTried; port++ {
		if listener, err := web.Listen(port); err == nil {
			return listener, nil
		}
	}
	return web.Listen(0)
}

// stand keeps the home running until Ctrl-C or its time is up, which are both a normal end, or until its policy fails.
func (u *upFlags) stand(cmd *cobra.Command, home *up.Home, dashboardURL string, limit time.Duration) error {
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	if err := u.announceHome(cmd, home, dashboardURL); err != nil {
		home.Stop()
		return err
	}
	if limit > 0 {
		defer time.AfterFunc(limit, stop).Stop()
	}
	// The viewers are sent away only after the devices have stopped, so that none seems to have chosen to leave.
	viewing, dismiss := context.WithCancel(context.WithoutCancel(ctx))
	var viewers sync.WaitGroup
	var err error
	if u.viewers {
		viewers.Go(func() {
			err = home.RunViewers(viewing)
			if err == nil {
				terminal.Note(cmd.ErrOrStderr(), "The built-in viewers have watched the whole workload.")
				return
			}
			stop()
		})
	}
	var failure error
	select {
	case <-ctx.Done():
	case failure = <-home.Failed():
	}
	home.Stop()
	dismiss()
	viewers.Wait()
	if errors.Is(err, context.Canceled) || errors.Is(err, up.ErrStopped) {
		return failure
	}
	return errors.Join(failure, err)
}

// save writes the results folder. With --json, standard output has had its one line.
func (u *upFlags) save(cmd *cobra.Command, dir *outdir.Dir, home *up.Home, fault error) error {
	summary, run, files := home.Results()
	if fault != nil {
		summary.Complete = false
		summary.Warnings = append(summary.Warnings, fmt.Sprintf("The home was stopped by a fault: %v.", fault))
	}
	out := u.out
	if out.json {
		out.json = false
		cmd.SetOut(cmd.ErrOrStderr())
	}
	fmt.Fprintln(cmd.OutOrStdout())
	return presentRun(cmd, &out, dir, summary, []*results.Run{run}, files)
}
