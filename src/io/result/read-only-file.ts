// An HDF5 file that can be read while it is written.
import { closeSync, openSync } from "node:fs";
import { unreadable } from "../../config/files.js";
import { messageOf, StippleError } from "../../core/errors.js";
import { errnoOf, tidy } from "./bytes.js";
import { CommittedState, type Finding, Outdated } from "./committed.js";
import { type File, type Hdf5, keepingStack, openStorage, SIGNATURE } from "./hdf5.js";

export const NAME_A_RESULT = 'Name a file that "stipple run" wrote, such as output/turing.h5.';
/** A read starts again only if the writer dropped its records meanwhile, which it does once in hundreds of frames. */
const MOST_TRIES = 200;

/** Each read sees one committed state, and a later read may see a later state. A frame is the same in all that have it. */
export class ReadOnlyFile {
  private handle?: number;
  private state?: CommittedState;
  private file?: File;

  /** `name` is the file as the user calls it, and `path` where it really lies. `check` is called on each new state. */
  constructor(
    private readonly hdf5: Hdf5,
    private readonly name: string,
    private readonly path: string,
    private readonly check: (file: File) => void,
  ) {
    try {
      this.handle = openSync(path, "r");
    } catch (cause) {
      throw unreadable(name, cause);
    }
  }

  /** What was found of a journal, for the state that is being read. */
  get finding(): Finding {
    return this.state?.finding ?? { kind: "none" };
  }

  overruns(): boolean {
    return this.read(() => this.state?.overruns() ?? false);
  }

  /** Runs `work`, and again if a writer overtakes it. No group or dataset may be kept beyond it. */
  read<T>(work: (file: File) => T): T {
    for (let tries = 1; ; tries++) {
      try {
        const value = keepingStack(this.hdf5, () => work(this.current()));
        if (this.state?.failure) throw this.state.failure;
        return value;
      } catch (error) {
        const cause = this.state?.failure ?? error;
        if (this.state?.failure || cause instanceof Outdated) this.forgetState();
        if (!(cause instanceof Outdated) || tries === MOST_TRIES) throw this.explained(cause);
      }
    }
  }

  close(): void {
    const { handle } = this;
    this.forgetState();
    this.handle = undefined;
    if (handle !== undefined) tidy(() => closeSync(handle));
  }

  private current(): File {
    if (this.handle === undefined)
      throw new StippleError("USAGE", "the result is closed", { remedy: "Open it again." });
    this.state?.catchUp();
    this.state ??= new CommittedState(this.path, this.handle);
    if (this.file) return this.file;
    const start = Buffer.alloc(SIGNATURE.length);
    this.state.read(start, 0);
    if (start.toString("latin1") !== SIGNATURE)
      throw new StippleError("FILE_INVALID", `${this.name} is not a Stipple result, nor any HDF5 file`, {
        remedy: NAME_A_RESULT,
      });
    const file = openStorage(this.hdf5, this.state, "r");
    try {
      this.check(file);
    } catch (error) {
      file.close();
      throw error;
    }
    this.file = file;
    return file;
  }

  private forgetState(): void {
    tidy(() => this.file?.close());
    this.file = this.state = undefined;
  }

  private explained(cause: unknown): StippleError {
    if (cause instanceof StippleError) return cause;
    if (cause instanceof Outdated || /^E[A-Z]+$/.test(errnoOf(cause) ?? "")) return unreadable(this.name, cause);
    const [detail] = /truncated file|(?<=minor: ).*|^.*$/.exec(messageOf(cause)) ?? [];
    const remedy = "If it was copied, copy it again; otherwise run the simulation again.";
    return new StippleError("FILE_INVALID", `${this.name} is damaged: ${detail}`, { remedy, cause });
  }
}
