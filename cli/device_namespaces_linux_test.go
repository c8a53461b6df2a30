package cli

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"homenet/linkmodel"
	"homenet/units"
)

// wayBack is the rate against a one-way link. That carries no video, but TCP and the heartbeats need it.
const wayBack = 0.5 * units.Mbps

// kernelHome is a network namespace for each node, and a veth pair for each link, with tbf in both directions.
// A namespace has routes to its neighbours and no others, so nothing can leave the home.
type kernelHome struct {
	t       *testing.T
	network linkmodel.Network
}

func newKernelHome(t *testing.T, network linkmodel.Network) *kernelHome {
	if os.Geteuid() != 0 {
		t.Skip("needs root, to make network namespaces")
	}
	for _, tool := range []string{"ip", "tc", "iperf3"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("needs %s on PATH (iproute2 and iperf3)", tool)
		}
	}
	k := &kernelHome{t, network}
	for a := linkmodel.Origin; a < network.Links.Len(); a++ {
		if said, err := exec.Command("ip", "netns", "add", k.space(a)).CombinedOutput(); err != nil {
			t.Skipf("needs the right to make network namespaces: %s", said)
		}
		t.Cleanup(func() { k.run("ip netns delete %s", k.space(a)) })
		k.run("ip -n %s link set lo up", k.space(a))
		k.run("ip -n %s address add %s/32 dev lo", k.space(a), k.ip(a))
		for b := linkmodel.Origin; b < a; b++ {
			if k.rate(a, b) > 0 || k.rate(b, a) > 0 {
				k.run("ip -n %s link add %s type veth peer name %s netns %s", k.space(a), k.port(b), k.port(a), k.space(b))
				k.open(a, b)
				k.open(b, a)
			}
		}
	}
	return k
}

func (*kernelHome) space(node int) string {
	return fmt.Sprintf("homenet-test-%d-%d", os.Getpid(), node+1)
}
func (*kernelHome) ip(node int) string { return fmt.Sprintf("10.77.0.%d", node+2) }
func (*kernelHome) port(to int) string { return fmt.Sprintf("to%d", to+1) }

func (k *kernelHome) rate(from, to int) units.Rate {
	if to == linkmodel.Origin {
		return 0
	}
	return k.network.Rate(from, to)
}

func (k *kernelHome) run(format string, args ...any) []byte {
	k.t.Helper()
	line := strings.Fields(fmt.Sprintf(format, args...))
	said, err := exec.Command(line[0], line[1:]...).CombinedOutput()
	require.NoError(k.t, err, "%s: %s", line, said)
	return said
}

func (k *kernelHome) open(from, to int) {
	k.run("ip -n %s link set %s up", k.space(from), k.port(to))
	k.run("ip -n %s route add %s dev %s src %s", k.space(from), k.ip(to), k.port(to), k.ip(from))
	k.shape(from, to, cmp.Or(k.rate(from, to), wayBack))
}

func (k *kernelHome) shape(from, to int, rate units.Rate) {
	k.run("tc -n %s qdisc replace dev %s root tbf rate %.0fbit burst 4kb latency 50ms", k.space(from), k.port(to), float64(rate))
}

// sent returns the bytes that the kernel has sent over a link, with their headers.
func (k *kernelHome) sent(from, to int) int {
	var queues []struct{ Bytes int }
	require.NoError(k.t, json.Unmarshal(k.run("tc -n %s -s -j qdisc show dev %s", k.space(from), k.port(to)), &queues))
	return queues[0].Bytes
}

// iperf returns what iperf3 gets over a link.
func (k *kernelHome) iperf(from, to int) units.Rate {
	server := exec.CommandContext(k.t.Context(), "ip", "netns", "exec", k.space(to), "iperf3", "--server", "--one-off", "--forceflush", "--bind", k.ip(to))
	stdout, err := server.StdoutPipe()
	require.NoError(k.t, err)
	require.NoError(k.t, server.Start())
	_, err = bufio.NewReader(stdout).ReadString('\n') // it says that it listens
	require.NoError(k.t, err)
	var report struct {
		End struct {
			Received struct {
				Rate float64 `json:"bits_per_second"`
			} `json:"sum_received"`
		}
	}
	require.NoError(k.t, json.Unmarshal(k.run("ip netns exec %s iperf3 --json --time 2 --client %s", k.space(from), k.ip(to)), &report))
	require.NoError(k.t, server.Wait())
	return units.Rate(report.End.Received.Rate)
}

// scenario describes the home as admission is to believe it.
func (k *kernelHome) scenario() string {
	var devices, links strings.Builder
	for from, name := range k.network.Links.Names() {
		fmt.Fprintf(&devices, "  - {name: %q, listen: \"%s:4001\"}\n", name, k.ip(from))
		var rates []string
		for to := range k.network.Links.Len() {
			rates = append(rates, fmt.Sprint(float64(k.rate(from, to)/units.Mbps)))
		}
		fmt.Fprintf(&links, "  %q: [%s]\n", name, strings.Join(rates, ", "))
	}
	return fmt.Sprintf("cache-size: 50MB\nbroadband: %v\norigin-listen: %s:4001\ndevices:\n%slinks:\n%s",
		float64(k.network.Broadband/units.Mbps), k.ip(linkmodel.Origin), &devices, &links)
}

// start launches a folder's node in a namespace, where its players are too.
func (k *kernelHome) start(node int, folder string) *loneNode {
	n := launchNode(k.t, []string{"ip", "netns", "exec", k.space(node), os.Args[0], "device", "--json", "--unshaped", folder})
	n.transport.DialContext = func(_ context.Context, network, address string) (conn net.Conn, err error) {
		dialled := make(chan struct{})
		go func() {
			defer close(dialled)
			runtime.LockOSThread() // and never unlocked, so that the thread ends with this goroutine
			if err = enter(k.space(node)); err == nil {
				conn, err = net.Dial(network, address)
			}
		}()
		<-dialled
		return conn, err
	}
	return n
}

func enter(space string) error {
	file, err := os.Open(filepath.Join("/run/netns", space))
	if err != nil {
		return err
	}
	return errors.Join(unix.Setns(int(file.Fd()), unix.CLONE_NEWNET), file.Close())
}
