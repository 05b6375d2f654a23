// The entry point of a worker thread.
import { workerData } from "node:worker_threads";
import { Board, type BoardParts } from "./board.js";

const { shared, part } = workerData as { shared: BoardParts; part: number };
new Board(shared).serve(part);
