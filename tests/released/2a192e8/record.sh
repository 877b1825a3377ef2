#!/bin/bash
# Wrote the files beside it, given the binary of the release 2a192e8 and a Python that has its package.
# tests/suite/released.rs and python/tests/test_released.py hold every later commit to them, so they are never written again.
set -euo pipefail
tourbound=$(realpath "$1")
python=$(realpath --no-symlinks "$2")
cd "$(dirname "$0")"
mkdir -p instances results outputs batches

while read -r name flags; do
  "$tourbound" generate --nodes 6 --seed 1 --side 100 $flags > "instances/$name.json"
done <<END
tsp --problem tsp
tsp-open --problem tsp --open --free-start --metric floor2d
tsp-windows --problem tsptw --service 1..5 --metric dimacs
op --problem op --open --service 0..3
op-team --problem top --end 5 --limit 160 --window-width 90
pctsp --problem pctsp
mtsp --problem mtsp --agents 2 --open
cvrp --problem cvrp --capacity 50
cvrp-windows --problem vrptw --capacity 50 --service 2 --speed 2 --limit 150
cvrp-pickups --problem cvrp --capacity 40 --demands 0,9,0,20,15,0 --pickups 0,0,12,0,0,30 --backhauls-last --distance-limit 300
cvrp-depots --problem mdvrp --capacity 50 --vehicles 1 --open
periodic --problem periodic --days 3 --agents 2 --revisit 2..3 --since 0..1 --limits 400,400/400,-/300,400 --due 1:0:1 --closed 2:2
periodic-patterns --problem periodic --days 2 --revisit 2 --patterns 0/1 --demands 1..9 --capacity 25 --service 3 --charge-service false --windows 0-900
trips --problem trips --trip-size 2
collector --problem collector
latency --problem latency
END
for instance in instances/*.json; do
  "$tourbound" solve "$instance" --threads 1 -o "results/$(basename "$instance")" 2> /dev/null
done
for name in tsp-open.tour tsp-windows.csv op-team.sol pctsp.tour cvrp-windows.csv cvrp-pickups.sol cvrp-depots.sol; do
  "$tourbound" solve "instances/${name%.*}.json" --warm-start "results/${name%.*}.json" -o "results/$name" 2> /dev/null
done

# Each batch is killed in the middle of a line, when its records outgrow 2 KiB.
cd batches
"$tourbound" generate --problem cvrp --capacity 50 --nodes 5 --side 100 --count 8 -o set.jsonl
"$tourbound" solve set.jsonl --method savings -o labels.npz 2> /dev/null
for side in 3 4 5 6 7 8 9 10; do
  # The labels are in turn optimal, invalid and beaten.
  labels=("1 2 3 4 1" "1 2 2 1" "1 3 2 4 1")
  echo "0 0 0 $side 4 $side 4 0 output ${labels[side % 3]}"
done > labelled.txt
echo "an earlier file" > replaced.jsonl
while read -r output arguments; do
  (ulimit -c 0 -f 2; "$tourbound" solve $arguments -o "$output" --threads 1 2>&1 | cat > /dev/null) 2> /dev/null || true
done < ../batches.txt
cd ..

# The study has half its instances to do.
"$tourbound" study study/variants.toml -o study/variants --threads 1 --shard 1/2 > /dev/null
rm study/variants/{report.html,summary.csv,table.md,table.tex}

while read -r name arguments; do
  "$tourbound" $arguments > "outputs/$name.json" || true
done < outputs.txt

while read -r flags; do
  echo "$("$tourbound" generate $flags | sha256sum | cut -c 1-16) $flags"
done > generated.txt <<END
$(for problem in pctsp tsptw vrptw mdvrp ovrp top; do echo "--problem $problem --nodes 12 --count 2 --seed 7"; done)
$(for preset in kool-{tsp,cvrp,op,pctsp} routefinder alcock-mpmpp-floor; do echo "--preset $preset --nodes 21 --count 5 --seed 3"; done)
--problem vrptw --nodes 9 --window-width 200 --service 1..9 --pickups 0..5
END

for command in solve check verify merge advance study generate export info methods completions; do
  echo "$command" $("$tourbound" "$command" -h | grep -oE '^ +(-[a-z], )?--[a-z-]+|alias: --[a-z-]+' | grep -oE -- '-[a-z-]+')
done > flags.txt

# An instance, then the methods that take it.
for instance in instances/*.json; do
  problem=$(grep -oE '"problem": ?"[^"]+' "$instance" | cut -d '"' -f 4)
  names=$("$tourbound" methods --problem "$problem" --format json | grep -oE '"name": ?"[^"]+' | cut -d '"' -f 4)
  echo "$(basename "$instance" .json)" $(for name in $names; do
    "$tourbound" solve "$instance" --method "$name" --threads 1 &> /dev/null && echo "$name"
  done)
done > methods.txt

"$python" -B record.py
