// The first code that the command runs. It decides in which process and on which thread the rest does, and loads little.
import { addressSpaceLimit, NO_GUARDS, ROOM_FOR_GUARDS } from "../platform/limits.js";

/** These may compute for minutes without a pause, so they run on a thread that a signal can end. */
const SUPERVISED = ["run", "resume", "check", "converge"];

/** Runs the command line, and returns the exit status. */
export async function launch(args: string[]): Promise<number> {
  // A reader that has seen enough, such as `head`, closes the pipe.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 3));
  if (addressSpaceLimit() < ROOM_FOR_GUARDS && !process.execArgv.includes(NO_GUARDS))
    return (await import("./relaunch.js")).relaunch(args);
  // A relaunched command ends with the process that the user knows of.
  if (process.env.STIPPLE_RELAUNCHED) {
    process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
    process.channel?.unref();
    delete process.env.STIPPLE_RELAUNCHED;
  }
  const name = args.find((word) => !word.startsWith("-")) ?? "";
  if (SUPERVISED.includes(name)) return (await import("./supervisor.js")).supervise(args);
  return (await import("./main.js")).main(args);
}
