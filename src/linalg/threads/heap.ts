// Allocation on the one WebAssembly memory that all threads share.
import { StippleError } from "../../core/errors.js";
import { memoryRefused } from "../../core/out-of-memory.js";

/** The bytes in a page of WebAssembly memory. */
const PAGE = 65536;
/** The pages in 4 GiB, which is all that 32-bit addresses reach. */
const MAX_PAGES = 65536;
/** A cache line, so that no two arrays share one. */
const ALIGNMENT = 64;

export interface Block {
  start: number;
  end: number;
}

/** A first-fit allocator over one shared WebAssembly memory. Growing a shared memory leaves earlier views valid. */
export class Heap {
  readonly memory = sharedMemory();
  /** Free blocks by address. The first page is left to the module, and the last so that no address wraps. */
  private readonly gaps: Block[] = [{ start: PAGE, end: (MAX_PAGES - 1) * PAGE }];
  /** Memory above this has never been handed out, so it is zero and takes no RAM. */
  highWater = PAGE;

  /** A zeroed block. */
  allocate(bytes: number): Block {
    const size = Math.ceil(Math.max(bytes, 1) / ALIGNMENT) * ALIGNMENT;
    const index = this.gaps.findIndex((gap) => gap.end - gap.start >= size);
    if (index < 0) throw beyondAddresses();
    const gap = this.gaps[index];
    const block = { start: gap.start, end: gap.start + size };
    this.reach(block.end);
    gap.start = block.end;
    if (gap.start === gap.end) this.gaps.splice(index, 1);
    const used = Math.min(block.end, this.highWater) - block.start;
    if (used > 0) new Float64Array(this.memory.buffer, block.start, used / 8).fill(0);
    this.highWater = Math.max(this.highWater, block.end);
    return block;
  }

  free(block: Block): void {
    const after = this.gaps.findIndex((gap) => gap.start >= block.end);
    const index = after < 0 ? this.gaps.length : after;
    this.gaps.splice(index, 0, { ...block });
    for (const left of [index, index - 1]) {
      if (left >= 0 && this.gaps[left].end === this.gaps[left + 1]?.start) {
        this.gaps[left].end = this.gaps.splice(left + 1, 1)[0].end;
      }
    }
  }

  private reach(end: number): void {
    const pages = this.memory.buffer.byteLength / PAGE;
    const needed = Math.ceil(end / PAGE);
    if (needed <= pages) return;
    try {
      this.memory.grow(Math.min(MAX_PAGES, Math.max(needed, Math.ceil(1.5 * pages))) - pages);
    } catch {
      this.growExactly(needed - pages);
    }
  }

  /** Near a limit there may be room for what is needed, though not for half as much again. */
  private growExactly(pages: number): void {
    try {
      this.memory.grow(pages);
    } catch (cause) {
      throw memoryRefused("the simulation", cause);
    }
  }
}

function sharedMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 16, maximum: MAX_PAGES, shared: true });
  } catch (cause) {
    throw memoryRefused("the simulation", cause);
  }
}

function beyondAddresses(): StippleError {
  const reason = "the simulation needs more memory than the 4 GiB that WebAssembly can address";
  return new StippleError("OUT_OF_MEMORY", reason, { remedy: "Use fewer nodes or a lower order." });
}
