import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cpuQuota } from "../../dist/src/platform/limits.js";
import { BIN, folderWith, heatOn, ROOT, sphere } from "../support.js";

test.each([
  ["no groups", {}, Infinity],
  ["no quota", { "/proc/self/cgroup": "0::/\n", "/sys/fs/cgroup/cpu.max": "max 100000\n" }, Infinity],
  ["a container's", { "/proc/self/cgroup": "0::/\n", "/sys/fs/cgroup/cpu.max": "250000 100000\n" }, 2.5],
  [
    "a parent's",
    {
      "/proc/self/cgroup": "0::/a/b\n",
      "/sys/fs/cgroup/a/cpu.max": "3000 1000",
      "/sys/fs/cgroup/a/b/cpu.max": "8000 1000",
    },
    3,
  ],
  [
    "version 1",
    {
      "/proc/self/cgroup": "5:cpuset:/x\n4:cpu,cpuacct:/docker/abc\n",
      "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "400000\n",
      "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    },
    4,
  ],
])("the quota of processors: %s", (_, files, cores) => {
  expect(cpuQuota((path) => files[path] ?? "")).toBe(cores);
});

const INDEX = JSON.stringify(join(ROOT, "dist", "src", "index.js"));

test.each([
  [300, 0],
  [6000, 5],
])("of 64 threads, %i nodes start %i workers", (nodes, workers) => {
  const script = `
    let workers = 0;
    process.on("worker", () => workers++);
    const simulation = await (await import(${INDEX})).createSimulation(${JSON.stringify(heatOn(sphere(nodes)))}, { threads: 64 });
    simulation.step();
    setImmediate(() => console.log(workers));`;
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" });
  expect(Number(stdout), stderr).toBe(workers);
});

describe.runIf(process.platform === "linux")("under ulimit -v", () => {
  const limited = (gigabytes, ...args) =>
    spawnSync("sh", ["-c", `ulimit -v ${1e6 * gigabytes}; exec "$@"`, "sh", process.execPath, ...args], {
      cwd: folderWith({ "a.json": JSON.stringify(heatOn(sphere(2000))) }),
      encoding: "utf8",
    });

  test.each([16, 8, 3])("a run has its usual error in %i GB", (gigabytes) => {
    const { stdout, stderr } = limited(gigabytes, BIN, "run", "a.json", "--json", "--threads", "2");
    expect(JSON.parse(stdout || "{}").fields?.u.error.l2, stderr).toBeLessThan(1e-4);
  });

  test("a sweep hands its flags on to its cases", () => {
    const { stdout } = limited(8, BIN, "sweep", "a.json", "--vary", "geometry.nodes=100", "--json");
    expect(JSON.parse(stdout).cases.complete).toBe(1);
  });

  test("too low a limit is named", () => {
    const { status, stderr } = limited(2, BIN, "run", "a.json");
    expect([status, stderr]).toEqual([3, expect.stringMatching(/limit of 2 GB .* address space.*ulimit -v/s)]);
  });

  test.each([16, 8])("a program is told the flags with which it runs in %i GB", (gigabytes) => {
    const script = `import(${INDEX}).then(({ run }) => run("a.json")).then(({ time }) => time, (error) => error.message).then(console.log)`;
    const [, flags] = /with: node (.*)/.exec(limited(gigabytes, "-e", script).stdout);
    expect(Number(limited(gigabytes, ...flags.split(" "), "-e", script).stdout)).toBe(0.05);
  });
});
