import { spawnSync } from "node:child_process";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs a whole process under GNU time: its wall-clock seconds, its peak memory, and the JSON that it prints. */
export function measure([command, ...args], env = {}, input = "") {
  // Some machines pin OpenBLAS to an old kernel; a baseline gets the best one.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env;
  const started = performance.now();
  const options = { encoding: "utf8", input, env: { ...inherited, ...env } };
  const { status, stdout, stderr, error } = spawnSync("/usr/bin/time", ["-f", "%M", command, ...args], options);
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
  const megabytes = Number(stderr.trim().split("\n").at(-1)) / 1024;
  const result = stdout.startsWith("{") ? JSON.parse(stdout) : undefined;
  return { seconds: (performance.now() - started) / 1000, megabytes, result, ...result?.seconds };
}

/** Starts the commands at once, and waits for the last. */
export function measureTogether(commands) {
  const quoted = commands.map((words) => words.map((word) => `'${word}'`).join(" "));
  return measure(
    ["xargs", "-0", "-n1", `-P${commands.length}`, "sh", "-c"],
    {},
    quoted.map((line) => `${line} >&2`).join("\0"),
  );
}

/** Runs the contenders in turn, `rounds` times over, so that a drift of the machine reaches them all. Gives medians. */
export function sideBySide(contenders, rounds = Number(process.env.STIPPLE_ROUNDS ?? 3)) {
  const runs = Array.from({ length: rounds }, () => contenders.map((contender) => contender()));
  return contenders.map((_, k) => {
    const medians = ["seconds", "megabytes", "setup", "stepping"].map((key) => [
      key,
      median(runs.map((round) => round[k][key])),
    ]);
    return { ...Object.fromEntries(medians), result: runs[0][k].result };
  });
}

export const cost = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
