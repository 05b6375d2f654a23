// One simulation over MPI ranks: its speed, each rank's memory, and the size of the halos.
import { spawnSync } from "node:child_process";
import { Partition } from "../dist/src/geometry/partition.js";
import { started } from "../validation/support.js";
import { runCommand } from "./contenders.js";
import { cost, measure, measureTogether, sideBySide } from "./measure.js";

const NODES = 400_000;
const turing = (end, output) => [
  ...runCommand(
    "turing.yaml",
    [`geometry.nodes=${NODES}`, "integrator={type: sbdf2, dt: 0.05}", `time.end=${end}`, `output.every=${end}`],
    output,
  ),
  ...["--threads", "1"],
];
const launcher = (count) => ["mpirun.mpich", "-prepend-rank", "-n", String(count)];

/** Two unrelated runs at once show how far the machine's own cores and memory let two processes go. */
function speed() {
  const [one, two, unrelated] = sideBySide([
    () => measure(turing(15)),
    () => measure(["mpirun.mpich", "-n", "2", ...turing(15), "--mpi"]),
    () => measureTogether([turing(15, "a.h5"), turing(15, "b.h5")]),
  ]);
  console.log(
    `Turing spots, ${NODES} nodes, 300 steps: ${cost(one)} in one process, ${two.seconds.toFixed(2)} s on two ranks`,
  );
  const gains = ["seconds", "setup", "stepping"].map((key) => (one[key] / two[key]).toFixed(2));
  console.log(`  times faster in all, in set-up, in stepping: ${gains.join(", ")}`);
  console.log(
    `  two unrelated runs at once, against one after the other: ${((2 * one.seconds) / unrelated.seconds).toFixed(2)}`,
  );
  return one.megabytes;
}

function memory(whole) {
  const [command, ...args] = [...launcher(4), "/usr/bin/time", "-f", "%M", ...turing(0.2), "--mpi"];
  const peaks = [...spawnSync(command, args, { encoding: "utf8" }).stderr.matchAll(/\[(\d)\] (\d+)/g)].sort(
    (a, b) => a[1] - b[1],
  );
  const shares = peaks.map(
    ([, , peak]) => `${(peak / 1024).toFixed(0)} MB (${((100 * peak) / 1024 / whole).toFixed(0)}%)`,
  );
  console.log(`  the peak memory of four ranks: ${shares.join(", ")}`);
}

export function ranks() {
  memory(speed());
}

/** At the default order, for transport or a stabilizer. Plain diffusion has one ring fewer. */
export function halos() {
  const config = {
    geometry: { type: "sphere", nodes: NODES },
    operator: "cotangent",
    fields: { u: { equation: "0", initial: 0 } },
    time: { end: 1 },
  };
  return started(config, {}, ({ geometry }) => {
    for (const count of [2, 4, 16]) {
      const [partition, own] = [new Partition(geometry, count, { rings: 3, stencil: 55 }), NODES / count];
      const halo = Math.max(...Array.from({ length: count }, (_, rank) => partition.packed(rank).count - own));
      console.log(
        `${count} ranks: the largest halo has ${halo} nodes, ${(halo / Math.sqrt(own)).toFixed(0)} times the root of ${own}`,
      );
    }
  });
}
