package up

import (
	"errors"
	"os"
	"os/exec"
	"runtime"
	"time"

	"homenet/internal/peer/viewer"
	"homenet/internal/up/tether"
)

// exitWait is how long a process gets to hand in its last records before it is killed.
const exitWait = 2 * time.Second

// process is one running node.
type process struct {
	cmd      *exec.Cmd
	commands *tether.Sender[tether.Command]
	started  time.Time
	ready    chan error    // gets one value: nil once it listens
	exited   chan struct{} // closed when it is gone and its last report has been handled

	// Home.mu guards these.
	listening  bool
	unanswered int // commands
}

// startProcess runs a command and hands its reports to a function, in order.
func startProcess(command []string, start *tether.Start, handle func(*process, tether.Report)) (*process, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr, cmd.SysProcAttr = os.Stderr, childAttributes()
	in, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p := &process{cmd: cmd, started: time.Now(), commands: tether.NewSender[tether.Command](in), ready: make(chan error, 1), exited: make(chan struct{})}
	started := make(chan error)
	go func() {
		// Linux kills the child when the thread that started it ends, so this goroutine keeps its own.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(p.exited)
		defer p.commands.Close()
		err := cmd.Start()
		started <- err
		if err != nil {
			return
		}
		for report := range tether.Receive[tether.Report](out) {
			handle(p, report)
		}
		_ = cmd.Process.Kill() // it has exited already, unless it wrote nonsense
		p.setReady(errors.Join(errors.New("its process ended before it was ready"), cmd.Wait()))
	}()
	p.commands.Send(tether.Command{Start: start})
	return p, <-started
}

// setReady keeps only the first word on whether the process has started.
func (p *process) setReady(err error) {
	select {
	case p.ready <- err:
	default:
	}
}

// command sends what the process will say that it has obeyed.
func (p *process) command(c tether.Command) {
	p.unanswered++
	p.commands.Send(c)
}

// stop tells the process to end, and kills it if that is not enough.
func (p *process) stop(cause viewer.Cause) {
	p.commands.Send(tether.Command{Stop: cause})
	p.commands.Close()
	select {
	case <-p.exited:
	case <-time.After(exitWait):
		_ = p.cmd.Process.Kill() // it may have just exited
		<-p.exited
	}
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}
