#!/usr/bin/env bash
# Plays the same viewings in two copies of the UK0.5X home, and prints their startup latencies side by side.
# In one, each node runs alone in a network namespace, and the kernel's tbf holds each link to its rate.
# The other is `homenet up`, where homenet's own shaper does.
#
#   sudo examples/namespaces/compare.sh [FOLDER]
#
# It needs root, iproute2, curl, jq, and homenet on PATH or in $HOMENET. It takes about six minutes.
# FOLDER keeps the site and both results. No traffic leaves the namespaces, which are removed at the end.
set -euo pipefail

homenet=${HOMENET:-homenet}
for tool in "$homenet" ip tc curl jq; do
  command -v "$tool" >/dev/null || { echo "This needs $tool." >&2; exit 2; }
done
[[ $(id -u) == 0 ]] || { echo "This needs root, to make network namespaces." >&2; exit 2; }
work=${1:-$(mktemp -d)}
mkdir -p "$work"
[[ -z $(ls -A "$work") ]] || { echo "$work is not empty." >&2; exit 2; }

# Mbit/s from the row to the column. Node 6 is the origin, whose line goes to device 0.
rates=(
  "0   1   6   7   0   4.5 0"
  "0.5 0   3   1.5 6.5 0   0"
  "5   4   0   8.5 1   5.5 0"
  "6.5 1   7.5 0   2.5 8   0"
  "0   5.5 0.5 1.5 0   0   0"
  "0.5 0   4.5 7   0.5 0   0"
  "8   0   0   0   0   0   0"
)
names=(0 1 2 3 4 5 origin)
# The way back of a one-way link carries no video, but TCP and the heartbeats need it.
way_back=0.5

# Each round is some viewings, as DEVICE:CLIP, that begin 0.2 s apart. Odd clips have 2 Mbit/s, and even ones 4.
rounds=("0:01" "3:01" "4:01" "3:01" "5:03" "1:02" "2:01 4:03 5:02" "0:05 2:07 3:04 4:06")

prefix=homenet-$$
made=()
running=()

space() { echo "$prefix-$1"; }
address() { echo "10.77.0.$(($1 + 1))"; }
rate() { cut -d' ' -f$(($2 + 1)) <<<"$(tr -s ' ' <<<"${rates[$1]}")"; }

stop_all() {
  ((${#running[@]})) || return 0
  kill "${running[@]}" 2>/dev/null || true
  wait "${running[@]}" || true
  running=()
}

clean_up() {
  stop_all
  for name in "${made[@]}"; do ip netns delete "$name"; done
}
trap clean_up EXIT

# shape FROM TO readies one direction of a link.
shape() {
  local mbps
  mbps=$(rate "$1" "$2")
  [[ $mbps != 0 ]] || mbps=$way_back
  ip -n "$(space "$1")" link set "to$2" up
  ip -n "$(space "$1")" route add "$(address "$2")" dev "to$2" src "$(address "$1")"
  tc -n "$(space "$1")" qdisc add dev "to$2" root tbf rate "${mbps}mbit" burst 4kb latency 50ms
}

build_network() {
  for a in "${!names[@]}"; do
    ip netns add "$(space "$a")"
    made+=("$(space "$a")")
    ip -n "$(space "$a")" link set lo up
    ip -n "$(space "$a")" address add "$(address "$a")/32" dev lo
    for ((b = 0; b < a; b++)); do
      [[ $(rate "$a" "$b") != 0 || $(rate "$b" "$a") != 0 ]] || continue
      ip -n "$(space "$a")" link add "to$b" type veth peer name "to$a" netns "$(space "$b")"
      shape "$a" "$b"
      shape "$b" "$a"
    done
  done
}

write_scenario() {
  echo "name: uk0.5x"
  echo "cache-size: 40MB"
  echo "broadband: $(rate 6 0)"
  echo "origin-listen: $(address 6):4001"
  echo "devices:"
  for a in 0 1 2 3 4 5; do echo "  - {name: \"$a\", listen: \"$(address "$a"):4001\"}"; done
  echo "links:"
  for a in 0 1 2 3 4 5; do echo "  \"$a\": [$(tr -s ' ' <<<"${rates[a]}" | cut -d' ' -f1-6 --output-delimiter=', ')]"; done
}

# await FILE waits for a process to print its line.
await() {
  for _ in {1..600}; do
    [[ -s $1 ]] && return
    sleep 0.1
  done
  echo "Nothing started; see the logs in $work." >&2
  exit 1
}

fetch_alone() { ip netns exec "$(space "$1")" curl --noproxy '*' -fsS -m 300 "$(jq -r .url "$work/$1.json")/clips/clip-$2.mp4"; }
fetch_up() { curl --noproxy '*' -fsS -m 300 "$(jq -r ".devices[$1].url" "$work/up.json")/clips/clip-$2.mp4"; }

# play FETCH plays every round, and lists the checksum of each file that arrived.
play() {
  local round viewing players
  for round in "${rounds[@]}"; do
    players=()
    for viewing in $round; do
      (echo "$viewing $("$1" "${viewing%:*}" "${viewing#*:}" | cksum)") &
      players+=($!)
      sleep 0.2
    done
    wait "${players[@]}"
    sleep 3 # so that a device takes the next request for a new viewing
  done >"$work/$1.sums"
}

echo "Playing in namespaces..." >&2
build_network
write_scenario >"$work/home.yaml"
"$homenet" deploy "$work/home.yaml" --out "$work/site" >"$work/deploy.log" 2>&1
for a in "${!names[@]}"; do
  ip netns exec "$(space "$a")" "$homenet" device "$work/site/${names[a]}" --unshaped --json >"$work/$a.json" 2>"$work/$a.log" &
  running+=($!)
done
for a in "${!names[@]}"; do await "$work/$a.json"; done
sleep 1 # for the last of them to be known to all
play fetch_alone
stop_all
"$homenet" report "$work/site" --out "$work/kernel" >"$work/report.log" 2>&1

echo "Playing in homenet up..." >&2
"$homenet" up "$work/home.yaml" --port 0 --json --out "$work/up" >"$work/up.json" 2>"$work/up.log" &
running+=($!)
await "$work/up.json"
play fetch_up
stop_all

cmp <(sort "$work/fetch_alone.sums") <(sort "$work/fetch_up.sums") >&2 || { echo "The two homes gave different bytes." >&2; exit 1; }

# columns FOLDER prints each viewing's device, clip, promised wait, startup latency and time stalled.
# Viewings that begin together may be recorded in either order, so they are sorted.
columns() {
  awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
    { print $at["device"], $at["clip"], $at["promised_s"], $at["startup_s"], $at["stalled_s"] }' "$1/requests.csv" | sort -s -k2,2 -k1,1
}
cmp <(columns "$work/kernel" | cut -d' ' -f1,2) <(columns "$work/up" | cut -d' ' -f1,2) >&2 ||
  { echo "The two homes recorded different viewings." >&2; exit 1; }
paste -d' ' <(columns "$work/kernel") <(columns "$work/up") | awk '
  BEGIN {
    printf "%-19s %15s %15s %15s\n", "", "startup, s", "promised, s", "stalled, s"
    printf "%-6s %-12s %7s %7s %7s %7s %7s %7s\n", "device", "clip", "kernel", "up", "kernel", "up", "kernel", "up"
  }
  { printf "%-6s %-12s %7.2f %7.2f %7.2f %7.2f %7.2f %7.2f\n", $1, $2, $4, $9, $3, $8, $5, $10; for (i = 3; i <= 10; i++) sum[i] += $i }
  END { printf "%-19s %7.2f %7.2f %7.2f %7.2f %7.2f %7.2f\n", "mean", sum[4] / NR, sum[9] / NR, sum[3] / NR, sum[8] / NR, sum[5] / NR, sum[10] / NR }'
echo "The reports are in $work/kernel and $work/up." >&2
