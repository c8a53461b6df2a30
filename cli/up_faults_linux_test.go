package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"homenet/policies"
)

// processes returns the launcher's children: the devices and the origin.
func (h *runningHome) processes() (pids []int) {
	lists, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", h.cmd.Process.Pid))
	require.NoError(h, err)
	for _, list := range lists {
		text, _ := os.ReadFile(list) // a thread may have ended
		for field := range strings.FieldsSeq(string(text)) {
			pid, err := strconv.Atoi(field)
			require.NoError(h, err)
			pids = append(pids, pid)
		}
	}
	return pids
}

func isRunning(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err == nil && !bytes.Contains(stat, []byte(") Z "))
}

// signal sends a signal to a device's process, if it is on.
func (h *runningHome) signal(device int, signal syscall.Signal) {
	if pid := h.snapshot().Devices[device].PID; pid > 0 {
		_ = syscall.Kill(pid, signal) // it may have been killed a moment ago
	}
}

// fillDisk makes every write of a device to a file fail.
func (h *runningHome) fillDisk(device int) {
	if pid := h.snapshot().Devices[device].PID; pid > 0 {
		_ = unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{}, nil) // as for signal
	}
}

// killLauncher wants no process left afterwards.
func (h *runningHome) killLauncher() {
	pids := h.processes()
	require.NotEmpty(h, pids)
	require.NoError(h, h.cmd.Process.Kill())
	_ = h.cmd.Wait() // it was killed
	for _, pid := range pids {
		h.eventually("a node has ended", func() bool { return !isRunning(pid) })
	}
}

func TestUpPlaysOnAFullDisk(t *testing.T) {
	media, state := t.TempDir(), t.TempDir()
	writeClip(t, filepath.Join(media, "long.mp4"), 60, 4) // several times what memory takes ahead of a player
	h := quickHome(t, media, "--state", state)
	h.fillDisk(1)
	h.play(1, media, "long.mp4")
	assert.Empty(t, cachedBlocks(t, state))
	h.eventually("the user is told", func() bool { return strings.Contains(h.said(), "cannot") })
	assert.Equal(t, 1, h.stop().Requests)
}

func TestUpListensOnLoopbackOnly(t *testing.T) {
	h := quickHome(t, smallMedia(t, "a.mp4"))
	sockets := map[string]bool{}
	for _, pid := range append(h.processes(), h.cmd.Process.Pid) {
		files, err := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
		require.NoError(t, err)
		for _, file := range files {
			target, _ := os.Readlink(file) // it may have been closed
			sockets[target] = true
		}
	}
	found := 0
	for _, table := range []string{"tcp", "tcp6", "udp", "udp6"} {
		text, _ := os.ReadFile("/proc/net/" + table) // a kernel may lack IPv6
		for line := range strings.Lines(string(text)) {
			if fields := strings.Fields(line); sockets["socket:["+fields[9]+"]"] {
				assert.True(t, strings.HasPrefix(fields[1], "0100007F:"), line)
				found++
			}
		}
	}
	assert.GreaterOrEqual(t, found, 8, "the dashboard, four hosts and three players' addresses")
}

// TestUpRandomFaults plays seeds 0 to 3 on real processes, or as many as HOMENET_PROCESS_SCHEDULES says.
// Its clients time their own viewings, and some give up. The home must have saved what they saw.
func TestUpRandomFaults(t *testing.T) {
	schedules, err := strconv.Atoi(cmp.Or(os.Getenv("HOMENET_PROCESS_SCHEDULES"), "4"))
	require.NoError(t, err)
	media := smallMedia(t, "0.mp4", "1.mp4", "2.mp4", "3.mp4")
	for seed := range uint64(schedules) {
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			t.Parallel()
			playSchedule(t, media, seed)
		})
	}
}

// faultyHome is a ring of devices, so that one fault leaves another way, and its faults so far.
type faultyHome struct {
	*runningHome
	rng      *rand.Rand
	media    string
	state    string
	devices  int
	killed   map[int]bool
	killedAt map[int]time.Time // first
	frozen   map[int]bool
	repairs  []func()

	asked int
	seen  []sighting
}

func playSchedule(t *testing.T, media string, seed uint64) {
	rng := rand.New(rand.NewPCG(seed, 5))
	f := &faultyHome{rng: rng, media: media, state: t.TempDir(), devices: 4 + rng.IntN(2), killed: map[int]bool{}, killedAt: map[int]time.Time{}, frozen: map[int]bool{}}
	names := slices.DeleteFunc(policies.Names(), func(name string) bool { return name == "oracle" })
	args := []string{
		"--links", f.ring(t), "--media", media, "--state", f.state, "--broadband", "24", "--cache-size", "3200kB",
		"--policy", names[int(seed)%len(names)], "--medium", []string{"independent", "independent", "shared", "radio"}[rng.IntN(4)],
		"--sources", []string{"holders", "quickest"}[rng.IntN(2)], "--admission", strconv.Itoa(rng.IntN(f.devices)),
	}
	f.runningHome = startHome(t, args...)
	lag := f.hostLag()
	f.watchSoundly()

	// A slow line makes for queues and stalls.
	f.event(`{"kind": "link", "from": "origin", "to": "0", "rate": %g}`, []float64{24, 24, 2, 0.5, 0.05}[rng.IntN(5)])
	faultsFrom := time.Now()
	viewings := f.watchEverywhere(3)
	for range 1 + rng.IntN(3) {
		time.Sleep(time.Duration(rng.IntN(300)) * time.Millisecond)
		f.breakSomething()
	}
	time.Sleep(time.Duration(rng.IntN(3000)) * time.Millisecond)
	for _, repair := range f.repairs {
		repair()
	}
	f.setLine(24)
	for device, viewing := range viewings {
		// A viewer may be refused at the start, and may lose its own device. Any other must get to the end, or give up.
		if err := viewing().err; !f.killed[device] && !errors.Is(err, errRefused) || errors.Is(err, errWrongBytes) {
			require.NoError(t, err, "at device %d", device)
		}
	}
	f.setLine(24) // which returns once every device sees the mended home
	faultsTo := time.Now()
	f.watchSoundly()
	f.checkAgainstClients(faultsFrom, faultsTo, lag())

	// The caches outlast a stop, and so they do a launcher that is killed.
	for _, kill := range []bool{true, false} {
		cached := cachedBlocks(t, f.state)
		f.runningHome = startHome(t, args...)
		assert.Equal(t, cached, cachedBlocks(t, f.state))
		require.NoError(t, f.watch(rng.IntN(f.devices), patience)().err)
		if !kill {
			f.stop()
			return
		}
		if rng.IntN(2) == 0 {
			f.signal(rng.IntN(f.devices), syscall.SIGSTOP)
		}
		f.killLauncher()
	}
}

// checkAgainstClients stops the home, and compares what it has saved with what the clients saw. The times must agree within
// a quarter of a second, and on a busy host within four times as much more as this process has itself been kept waiting.
func (f *faultyHome) checkAgainstClients(faultsFrom, faultsTo time.Time, lag time.Duration) {
	tolerance := 0.25 + 4*lag.Seconds()
	var steady []int
	for device := range f.devices {
		if !f.killed[device] {
			steady = append(steady, device)
		}
	}
	f.stopAndCompareCounts(steady)
	rows, saved := map[string]map[string]string{}, f.savedViewings()
	for i, row := range f.requestRows() {
		rows[saved[i].Token] = row
	}
	assert.Len(f, rows, len(saved), "each viewing is saved once")
	compared, stalled, gap := map[string]int{}, 0, 0.0
	for _, s := range f.seen {
		amidFaults := s.began.After(faultsFrom) && s.began.Before(faultsTo)
		row := rows[s.token]
		switch {
		case amidFaults && f.frozen[s.device]: // a device cannot see what players do while it is frozen
		case amidFaults && f.killed[s.device] && (row == nil || row["outcome"] == "failed" && s.outcome != "failed"):
			// Nor can it report what took place just before it was killed.
			unreported := s.ended
			if row == nil {
				unreported = s.began
			}
			assert.Less(f, f.killedAt[s.device].Sub(unreported).Seconds(), tolerance, "%+v", s)
		case assert.NotNil(f, row, "%+v is not saved", s):
			gap = max(gap, f.checkSighting(s, row, tolerance))
			compared[s.outcome]++
			if s.stalled > 0.1 {
				stalled++
			}
		}
	}
	f.Logf("witness: %d ok, %d stalled, %d gave up, %d failed, of %d; largest gap %.3f s; tolerance %.3f s",
		compared["ok"], stalled, compared["gave-up"], compared["failed"], len(f.seen), gap, tolerance)
}

func (f *faultyHome) ring(t testing.TB) string {
	rows := make([]string, f.devices)
	for from := range rows {
		rates := slices.Repeat([]string{"0"}, f.devices)
		for _, step := range []int{1, f.devices - 1} {
			rates[(from+step)%f.devices] = strconv.Itoa(20 + f.rng.IntN(40))
		}
		rows[from] = strings.Join(rates, ",")
	}
	return linksFile(t, rows...)
}

func (f *faultyHome) breakSomething() {
	device := f.rng.IntN(f.devices)
	switch f.rng.IntN(8) {
	case 0, 1:
		f.killed[device] = true
		f.killedAt[device] = cmp.Or(f.killedAt[device], time.Now())
		f.signal(device, syscall.SIGKILL)
		f.eventually("the device is off", func() bool { return f.snapshot().Devices[device].PID == 0 })
		f.repairs = append(f.repairs, func() { f.event(`{"kind": "return", "device": %d}`, device) })
	case 2, 3:
		if leader, err := strconv.Atoi(f.snapshot().Admission); err == nil && f.rng.IntN(2) == 0 {
			device = leader
		}
		f.frozen[device] = true
		f.signal(device, syscall.SIGSTOP)
		f.repairs = append([]func(){func() { f.signal(device, syscall.SIGCONT) }}, f.repairs...)
	case 4:
		for _, block := range cachedBlocks(f, f.state) {
			if f.rng.IntN(2) == 0 {
				damage(f, block)
			}
		}
	case 5:
		f.fillDisk(device)
	case 6:
		next := (device + 1) % f.devices
		f.event(`{"kind": "link", "from": %d, "to": %d, "rate": %d}`, device, next, f.rng.IntN(2))
		f.repairs = append(f.repairs, func() { f.event(`{"kind": "link", "from": %d, "to": %d, "rate": 30}`, device, next) })
	case 7:
		f.setLine(0)
		f.repairs = append(f.repairs, func() { f.setLine(24) })
	}
}

// watchEverywhere starts a viewing at each device, and one in so many is impatient. Each function waits for the end of one.
func (f *faultyHome) watchEverywhere(oneIn int) (viewings []func() sighting) {
	for device := range f.devices {
		limit := patience
		if oneIn > 0 && f.rng.IntN(oneIn) == 0 {
			limit = time.Duration(500+f.rng.IntN(2000)) * time.Millisecond
		}
		viewings = append(viewings, f.watch(device, limit))
	}
	return viewings
}

// watchSoundly wants a whole clip at every device.
func (f *faultyHome) watchSoundly() {
	for _, viewing := range f.watchEverywhere(0) {
		require.NoError(f, viewing().err)
	}
}

func (f *faultyHome) watch(device int, limit time.Duration) (wait func() sighting) {
	name := fmt.Sprintf("%d.mp4", f.rng.IntN(4))
	f.asked++
	url, token, want := f.snapshot().Devices[device].URL+"/clips/"+name, strconv.Itoa(f.asked), readFile(f, f.media, name)
	done := make(chan sighting, 1)
	go func() { done <- witness(url, token, want, limit) }()
	return func() sighting {
		s := <-done
		s.device = device
		f.seen = append(f.seen, s)
		require.Less(f, s.ended.Sub(s.began), patience, "a viewing at device %d hangs", device)
		return s
	}
}
