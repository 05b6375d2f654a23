// The entry point of a thread that runs kernels, under Node.
import { workerData } from "node:worker_threads";
import { Board, type BoardParts } from "../linalg/board.js";

const { shared, part } = workerData as { shared: BoardParts; part: number };
new Board(shared).serve(part);
