#!/usr/bin/env bash
# Measures the loop on this machine, which must be quiet, and prints the table of
# docs/performance.md. With --write it puts the table there too. It needs jq, and
# takes under eight minutes once ambula is built; AMBULA may name a binary.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
page=$root/docs/performance.md
read -ra counts <<<"${WALKERS:-1 50 200 500}"
seconds=${RUN_SECONDS:-10}
analysis=${IMAGING:-lacunarity}
budget_s=450 longest_run_s=25 searches=3

if [[ $# -gt 1 || ${1:---write} != --write ]] || ! command -v jq >/dev/null; then
  echo "usage: bench/loop.sh [--write]; it needs jq" >&2
  exit 2
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [[ -z ${AMBULA:-} ]]; then
  AMBULA=$work/ambula
  (cd "$root" && go build -o "$AMBULA" ./cmd/ambula)
fi
SECONDS=0

# measure SERIES WALKERS [FLAG…] leaves the figures in $work/SERIES.WALKERS. A run that fails is a row too.
measure() {
  local series=$1 walkers=$2
  shift 2
  [[ $series == alone ]] || set -- "$@" --imaging "$analysis"
  echo "$walkers walkers, $series" >&2
  if ! "$AMBULA" bench loop --walkers "$walkers" --seconds "$seconds" --json "$@" >"$work/$series.$walkers" 2>"$work/log"; then
    tail -n 3 "$work/log" >&2
    echo "{\"walkers\": $walkers}" >"$work/$series.$walkers"
  fi
}

holds() {
  jq -e '.loop_ms and .loop_ms.p99 < 10 and .frames_lost == 0 and .frames_stale == 0 and .stops == 0' "$work/$1.$2" >/dev/null
}

# most SERIES DEADLINE halves the gap between the most walkers that held and the fewest above that did not.
most() {
  local series=$1 deadline=$2 held=0 failed=0 next i
  for next in "${counts[@]}"; do
    if holds "$series" "$next"; then held=$next failed=0; elif ((!failed)); then failed=$next; fi
  done
  for ((i = 0; i < searches && SECONDS + longest_run_s < deadline; i++)); do
    next=$((failed ? (held + failed) / 2 : held * 3 / 2))
    ((next > held)) || break
    measure "$series" "$next" --no-floor
    if holds "$series" "$next"; then held=$next; else failed=$next; fi
  done
  if ((failed)); then echo "$held (not $failed)"; else echo "at least $held"; fi
}

row() {
  jq -r 'def fixed(n): if . then . * n | round / n else "none" end;
    def pair: "\(.p50 | fixed(100)) / \(.p99 | fixed(100))";
    def ratio(p): if .loop_ms and .floor_ms then .loop_ms[p] / .floor_ms[p] else null end | fixed(10);
    def memory: if .walkers < 50 then "" else "\(.memory_per_walker_mb | fixed(100))" end
      + if .walkers < 200 then "" else " / \(.resident_per_walker_mb | fixed(100))" end;
    if .loop_cost then
      [.walkers, .imaging_jobs // "off", (.loop_ms | pair), (.floor_ms | pair), "\(ratio("p50")) / \(ratio("p99"))",
       "\(.frames_lost) / \(.frames_stale)", .stops, (.loop_cost.cores | fixed(100)), memory]
    else [.walkers, "the run failed", "", "", "", "", "", "", ""] end
    | "| \(map(tostring) | join(" | ")) |"' "$work/$1.$2"
}

for series in alone imaging; do
  for walkers in "${counts[@]}"; do measure "$series" "$walkers"; done
done
most_alone=$(most alone $(((SECONDS + budget_s + longest_run_s) / 2)))
most_imaging=$(most imaging $budget_s)

processor=$(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo 2>/dev/null | sort -u || true)
{
  echo "Measured on $(getconf _NPROCESSORS_ONLN) cores (${processor:-$(uname -m)}, $(uname -s)), for $seconds s a run."
  echo
  echo "| walkers | imaging jobs done | loop p50 / p99, ms | floor p50 / p99, ms | loop ÷ floor | frames lost / stale | stops | cores | MB a walker, live / resident |"
  echo "|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
  for series in alone imaging; do
    for walkers in "${counts[@]}"; do row "$series" "$walkers"; done
  done
  echo
  echo "The most walkers with a p99 under 10 ms, no stop, and no frame lost or stale: $most_alone; while jobs of \`$analysis\` run, $most_imaging."
} | tee "$work/table"

if [[ $# -eq 1 ]]; then
  sed -e '/<!-- bench\/loop.sh -->/,/<!-- end -->/{/<!--/!d;}' "$page" | sed -e "/<!-- bench\/loop.sh -->/r $work/table" >"$work/page"
  cat "$work/page" >"$page"
fi
