import { spawnSync } from "node:child_process";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs a whole process under GNU time: its wall-clock seconds, its peak memory, and the JSON that it prints. */
export function measure([command, ...args], env = {}) {
  // Some machines pin OpenBLAS to an old kernel; a baseline gets the best one.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env;
  const started = performance.now();
  const options = { encoding: "utf8", env: { ...inherited, ...env } };
  const { status, stdout, stderr, error } = spawnSync("/usr/bin/time", ["-f", "%M", command, ...args], options);
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
  const megabytes = Number(stderr.trim().split("\n").at(-1)) / 1024;
  return { seconds: (performance.now() - started) / 1000, megabytes, result: JSON.parse(stdout) };
}

/** Runs the contenders in turn, `rounds` times over, so that a drift of the machine reaches them all. Gives medians. */
export function sideBySide(contenders, rounds = 3) {
  const runs = Array.from({ length: rounds }, () => contenders.map((contender) => contender()));
  return contenders.map((_, k) => ({
    seconds: median(runs.map((round) => round[k].seconds)),
    megabytes: median(runs.map((round) => round[k].megabytes)),
    result: runs[0][k].result,
  }));
}
