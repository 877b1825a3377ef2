#!/bin/bash
# Wrote the files beside it, given the binary of the release 56b3ee2. tests/suite/released.rs holds every later commit to
# them, so they are never written again; a later release gets files of its own.
set -euo pipefail
tourbound=$(realpath "$1")
cd "$(dirname "$0")"
mkdir -p instances results outputs

while read -r name flags; do
  "$tourbound" generate --nodes 7 --seed 1 $flags > "instances/$name.json"
  for format in json tour sol csv; do
    # Not every format holds every problem.
    "$tourbound" solve "instances/$name.json" --threads 1 -o "results/$name.$format" > /dev/null 2>&1 || true
  done
done <<END
tsp --problem tsp
op --problem op --limit-share 0.6 --scores 1..9
periodic --preset alcock-mpmpp
mtsp --problem mtsp --agents 2 --own-depots
cvrp --problem cvrp --demands 1..9 --capacity 15 --vehicles 4
trips --preset notland-ekrrtsp --trip-size 3
collector --problem collector --weights 1..5 --start-weight 1 --inner 0..9
latency --problem latency --weights 1..3 --return-leg
END

"$tourbound" generate --nodes 40 --seed 2 -o certified.tsp
"$tourbound" solve certified.tsp --threads 1 --certificate certificate.json > /dev/null

# One study is finished, and the other has half its instances to do.
"$tourbound" study study/problems.toml -o study/problems --threads 1 > /dev/null
"$tourbound" study study/tours.toml -o study/tours --threads 1 --shard 1/2 > /dev/null
rm study/*/{report.html,summary.csv}

while read -r name arguments; do
  "$tourbound" $arguments > "outputs/$name.json" || true
done < outputs.txt

while read -r flags; do
  echo "$("$tourbound" generate $flags | sha256sum | cut -c 1-16) $flags"
done > generated.txt <<END
$(for problem in tsp "op --limit-share 0.5" periodic "mtsp --agents 3" cvrp trips collector latency; do
  for layout in uniform clustered roads; do echo "--problem $problem --layout $layout --nodes 12 --count 2 --seed 7"; done
done)
$(for preset in alcock-{tsp,op,ptsp,pmpp,mtsp,mpmpp} notland-{rtsp,ekrrtsp}; do echo "--preset $preset --nodes 8 --count 5 --seed 3"; done)
--nodes 30 --side 50 --decimals 2 --metric euclidean
--problem periodic --nodes 9 --days 4 --revisit 1..4 --service 0..5 --agents 2 --own-depots --limit 4000
END

for command in solve check verify merge study generate export info methods completions; do
  echo "$command" $("$tourbound" "$command" -h | grep -oE '^ +(-[a-z], )?--[a-z-]+|alias: --[a-z-]+' | grep -oE -- '-[a-z-]+')
done > flags.txt

# A problem, then its methods. Every pair of rules of successive augmentation is one, listed or not.
augmentations=$(echo {next,nearest,farthest,max-min,smallest-sum,largest-sum,cheapest,largest,difference,random}-{insertion,addition,ratio,append})
for problem in tsp op periodic mtsp cvrp trips collector latency; do
  names=$("$tourbound" methods --problem $problem --format json | grep -oE '"name": ?"[^"]+' | cut -d '"' -f 4)
  [[ $names == *cheapest-insertion* ]] && names+=" ${augmentations/next-append/}"
  echo $problem $(printf '%s\n' $names | sort -u)
done > methods.txt
